#include "arkode_projection/solve/moving_targets.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace arkproj {
namespace {

constexpr double kMemory = 0.9;
// A target is held while its rate moves it by at most this share of its terms' motion.
constexpr double kWeakRate = 0.01;

}  // namespace

MovingTargets::MovingTargets(Geometry& geometry, const Options& options)
    : tools_(geometry.tools), level_(geometry.level), linearization_(geometry.linearization) {
  if (!options.rates) return;
  records_.reserve(tools_.count());
  for (auto* array : {&motion_, &changes_, &multipliers_, &goal_, &slack_})
    array->resize(tools_.count());
}

bool MovingTargets::any(const Records& records, bool Record::*property) {
  return std::any_of(records.begin(), records.end(),
                     [&](const Record& record) { return record.*property; });
}

bool MovingTargets::holds_any() const {
  return std::any_of(records_.begin(), records_.end(),
                     [](const Record& record) { return record.moves && !record.yields; });
}

// The last step's rate counts too, because a table may give weight to one stage alone.
bool MovingTargets::take_rates(const Step& step, const Records& earlier) {
  records_ = earlier;
  records_.resize(tools_.count());
  for (int m = 0; m < tools_.count(); ++m) {
    Record& record = records_[m];
    const double rate = step.rates[m].largest();
    const double since = earlier.empty() ? 0 : std::abs(rate - record.rate);
    const bool moves = std::max(step.rates[m].spread(), since) > kLoosestDefect * kEpsilon * rate;
    record = {kMemory * record.change + std::abs(step.h) * rate, kMemory * record.motion, rate,
              moves && rate > 0};
  }
  return any(records_, &Record::moves);
}

void MovingTargets::measure(const Step& step, N_Vector work) {
  tools_.space.add(1, step.y.state(), -1, step.x.state(), work);
  linearization_.gradients().sensitivities(work, motion_.data());
  tools_.consensus.share(motion_.data(), motion_.size());
}

// Only the part of a gradient that the others lack can move its invariant. One solve, for the
// changes that the rates ask for, gives the sine of each such part.
void MovingTargets::discount_shared_directions(const Step& step) {
  for (int m = 0; m < tools_.count(); ++m) changes_[m] = records_[m].moves ? records_[m].change : 0;
  linearization_.factor(step.y.values().data(), level_, Independence::kClear);
  linearization_.solve(changes_.data(), multipliers_.data());
  for (int m = 0; m < tools_.count(); ++m) {
    const double alone = std::abs(multipliers_[m]) * std::pow(linearization_.length(m), 2);
    if (alone == 0) motion_[m] = 0;
    if (alone > changes_[m]) motion_[m] *= std::sqrt(changes_[m] / alone);
  }
}

void MovingTargets::decide(const Step& step, bool all) {
  if (tools_.count() > 1 && !all) discount_shared_directions(step);
  for (int m = 0; m < tools_.count(); ++m) {
    Record& record = records_[m];
    record.motion += motion_[m];
    const double round_off = kRoundOff * level_.scale(m);
    record.exact = !all && std::abs(level_.defect(step.y, m)) <= kRealDefect * round_off;
    // Changes near its round-off would leave the target behind, and freeze the state.
    const bool faint = record.exact && std::abs(step.h) * record.rate <= kStepRoundOff * round_off;
    record.yields = record.moves && (all || faint || record.change > kWeakRate * record.motion);
  }
}

// An invariant whose round-off is as large as itself takes no part in a solve. An exact one
// stays in, or the others' corrections would spoil it.
void MovingTargets::loosen(const Iterate& y) {
  noise_ = &level_.noise();
  for (int m = 0; m < tools_.count(); ++m) {
    const bool yields = records_[m].yields;
    const double noise = level_.noise(m);
    slack_[m] =
        yields && !records_[m].exact ? std::max(level_.scale(m), std::abs(y.values()[m])) : noise;
    goal_[m] = yields ? y.values()[m] : level_.goal()[m];
  }
  level_.aim(goal_.data());
  level_.set_noise(slack_);
  level_.refit();
}

void MovingTargets::tighten(const Iterate* z) {
  if (noise_ == nullptr) return;
  for (int m = 0; m < tools_.count() && z != nullptr; ++m)
    if (records_[m].yields) goal_[m] = z->values()[m];
  level_.aim(goal_.data());
  level_.set_noise(*std::exchange(noise_, nullptr));
  level_.refit();
}

}  // namespace arkproj
