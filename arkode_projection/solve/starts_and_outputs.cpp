// What a Projection does with states that are no step's result.
#include <algorithm>
#include <cmath>

#include "arkode_projection/failure.hpp"
#include "arkode_projection/solve/judge.hpp"
#include "arkode_projection/solve/projection.hpp"

namespace arkproj {

// A state of an earlier run may miss its targets by round-off that only that run knew of.
const Outcome& Projection::start(const Iterate& y, const double* goal, OffTarget rule, Iterate& z) {
  level_.forget_noise();
  try {
    admit(y, goal, rule, z);
  } catch (const Error& error) {
    if (error.flag() != ARKPROJ_OFF_TARGET ||
        !probe_.run(y, NoiseProbe::Reach::kFurtherOut, level_))
      throw;
    admit(y, goal, rule, z);
  }
  return report_.outcome;
}

void Projection::admit(const Iterate& y, const double* goal, OffTarget rule, Iterate& z) {
  pace_ = {};
  report_ = {&level_};
  targets_.follow({});
  linearized_ = factored_ = true;
  level_.aim(goal);
  geometry_.metric.flatten();
  const double error = geometry_.linearize(y, geometry_.metric.mobility());
  linearization_.factor(y.values().data(), level_, Independence::kClear);
  report_.outcome.rank = pace_.rank_at_start = linearization_.rank();
  z.assign(y);
  if (rule == OffTarget::kIgnore || !traits_.enforces || judge(error, y, signs_) == Grade::kGood)
    return;
  if (rule == OffTarget::kRefuse) return require_near_goal(y);
  geometry_.metric.begin({y.state()}, y, nullptr, {}, level_.squared_size());
  geometry_.metric.finish();
  try {
    descent_.settle(y, y.state(), z);
  } catch (const Error& cause) {
    if (cause.flag() != ARKPROJ_CONV_FAIL) throw;
    fail(ARKPROJ_OFF_TARGET, "no state near the start meets the targets, which may be ",
         "incompatible (", cause.what(), ")");
  }
  report_.outcome.corrected = true;
}

void Projection::require_near_goal(const Iterate& y) {
  if (!signs_.admit(y.state())) {
    fail(ARKPROJ_OFF_TARGET,
         "the start breaks the sign constraints; correct it, or ask for the start to be projected");
  }
  for (int m = 0; m < tools_.count(); ++m) {
    const double defect = level_.defect(y, m);
    if (judge(std::abs(defect) * level_.inverse(m)) != Grade::kRejected ||
        std::abs(defect) <= kStartSlack * level_.scale(m))
      continue;
    // At rest a constraint has no scale, and a step leaves it the round-off of round-off.
    const double whole = linearization_.length(m) * std::sqrt(level_.squared_size());
    if (level_.is_constraint(m) && std::abs(defect) <= kFarDefect * kEpsilon * whole) continue;
    fail(ARKPROJ_OFF_TARGET, "the start misses the target of invariant ", m, " by ", defect,
         "; correct it, or ask for the start to be projected");
  }
}

const double* Projection::nearest(const Iterate& given, const double* goal,
                                  const Approach& approach, const Iterate* step_end,
                                  N_Vector error_weights, const Memory& memory, Iterate& z) {
  level_.aim(goal);
  level_.set_noise(memory.noise);
  // The invariants may be undefined beyond a bound.
  const bool admitted = signs_.admit(given.state());
  if (!admitted) {
    z.assign(given);
    signs_.clamp(z.move(z.time()));
  }
  const Iterate& y = admitted ? given : z;
  if (step_end != nullptr) {
    level_.fit(memory.sensitivities.data(), memory.squared_size);
    if (guarded_) refuse_jump(*step_end, y);
    targets_.follow(memory.targets);
    if (targets_.any_yields()) targets_.loosen(y);
  }
  try {
    geometry_.metric.begin(approach, y, error_weights, memory.pace.metric, memory.squared_size);
    if (approach.peaks != nullptr) {
      geometry_.linearize(y, y, [] {});
    } else {
      geometry_.metric.finish();
    }
    descent_.settle(y, approach.x, z);
    if (memory.pace.may_swing && geometry_.metric.follows_motion() && z.stamp() != y.stamp() &&
        swing_.is_possible())
      swing_.spare(approach.x, y, z);
  } catch (const Error&) {
    targets_.tighten(nullptr);
    throw;
  }
  targets_.tighten(&z);
  return level_.goal();
}

void Projection::refuse_jump(const Iterate& step_end, const Iterate& y) {
  const int m = level_.worst(y);
  const double defect = level_.defect(y, m);
  if (std::abs(defect) <= kFarDefect * level_.scale(m)) return;
  if (const std::optional<Jump> jump = inquiry_.jump(step_end, y, m, defect))
    throw describe(*jump, m);
}

bool Projection::has_values(const Iterate& y, const double* values, const Memory& memory,
                            N_Vector sizes) {
  work_.resize(tools_.count());
  linearization_.gradients().sensitivities(sizes != nullptr ? sizes : y.state(), work_.data());
  tools_.consensus.share(work_.data(), work_.size());
  tools_.consensus.agree();
  for (int m = 0; m < tools_.count(); ++m) work_[m] = std::max(work_[m], memory.sensitivities[m]);
  level_.aim(values);
  level_.set_noise(memory.noise);
  return judge(level_.fit(work_.data(), 0, &y)) != Grade::kRejected;
}

}  // namespace arkproj
