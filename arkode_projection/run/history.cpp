#include "arkode_projection/run/history.hpp"

#include <algorithm>
#include <cmath>

namespace arkproj {

void Proposal::count_step(Summary& summary) const {
  ++summary.steps;
  summary.corrected_steps += outcome.corrected ? 1 : 0;
  summary.degenerate_steps += outcome.degenerate ? 1 : 0;
  summary.yielded_steps += outcome.yielded ? 1 : 0;
  if (outcome.rank >= 0) summary.rank = outcome.rank;
  summary.max_defect = std::max(summary.max_defect, outcome.defect);
  if (outcome.squared_correction > summary.max_correction * summary.max_correction)
    summary.max_correction = std::sqrt(outcome.squared_correction);
  const double relative = summary.max_relative_correction;
  if (outcome.squared_size > 0 &&
      outcome.squared_correction > relative * relative * outcome.squared_size)
    summary.max_relative_correction = std::sqrt(outcome.squared_correction / outcome.squared_size);
}

History::History(Toolkit tools, const Options& options)
    : tools_(tools),
      last_(tools, tools.space.make()),
      previous_(tools.space.make()),
      peaks_(Metric::follows_the_state(options) ? tools.space.make() : Vector()),
      multipliers_(tools.count(), 0.0),
      memory_(tools.count()),
      evidence_(tools.count()) {
  targets_.reserve(tools.count());
}

// Within what ARKODE allows an interpolation.
bool History::covers(double t) const {
  const double fuzz = 50 * kEpsilon * (std::abs(time()) + std::abs(time() - previous_time_));
  return t == time() || (stepped() && t >= std::min(previous_time_, time()) - fuzz &&
                         t <= std::max(previous_time_, time()) + fuzz);
}

// Within the step, its chord stands for the straight motion. It leads on from the farther end.
Approach History::approach_of_output(double t) const {
  const bool late = std::abs(t - previous_time_) > std::abs(t - time());
  N_Vector farther = late ? previous_state() : state();
  if (!covers(t) || t == time() || t == previous_time_ || time() == previous_time_)
    return {farther};
  const double start = late ? previous_time_ : time();
  const double ratio = -std::abs((t - start) / (time() - previous_time_));
  return {farther, start, peaks_, late ? state() : previous_state(), ratio};
}

std::vector<double> History::tolerances(const Options& options) const {
  LevelSet level(tools_, options);
  level.aim(targets_.data());
  level.set_noise(memory_.noise);
  level.fit(memory_.sensitivities.data(), memory_.squared_size);
  std::vector<double> tolerances(targets_.size());
  for (int m = 0; m < tools_.count(); ++m) tolerances[m] = level.tolerance(m);
  return tolerances;
}

void History::commit(Change change, double t, Proposal& proposal, const Projection& projection) {
  // The user may hold references to the targets and the multipliers, so those are copied.
  if (!proposal.targets.empty()) targets_ = proposal.targets;
  if (change == Change::kTargets) return;
  previous_time_ = change == Change::kStep ? time() : t;
  last_.advance_to(t, proposal.z, previous_);
  projection.remember(memory_);
  if (peaks_ != nullptr)
    change == Change::kStep ? tools_.space.raise_peaks(state(), peaks_) : N_VAbs(state(), peaks_);
  if (change == Change::kStep) {
    const double* multipliers = proposal.z.multipliers().data();
    for (double& kept : multipliers_) kept = *multipliers++;
    evidence_.plan = proposal.evidence.plan;
    evidence_.trend = proposal.evidence.trend;
    evidence_.suspects.swap(proposal.evidence.suspects);
    conservative_ = proposal.outcome.conservative;
    return proposal.count_step(tools_.summary);
  }
  // The application may yet change what its callbacks read.
  last_.forget_gradients();
  tools_.summary.rank = proposal.outcome.rank;
  evidence_.plan = {};
  evidence_.trend.first_step = 0;
  conservative_ = true;
  if (change == Change::kRestart) return;
  std::fill(multipliers_.begin(), multipliers_.end(), 0.0);
  evidence_.trend = {};
  evidence_.suspects.clear();
}

// The other's stamps mean nothing here.
void History::assign(const History& other) {
  tools_.space.copy(other.state(), state());
  last_.assign(other.last_);
  last_.forget_gradients();
  if (other.stepped()) tools_.space.copy(other.previous_, previous_);
  // They outlast options that do not need them, because those may change back.
  if (peaks_ == nullptr && other.peaks_ != nullptr) peaks_ = tools_.space.make();
  if (peaks_ != nullptr) N_VAbs(other.peaks_ != nullptr ? other.peaks_ : state(), peaks_);
  previous_time_ = other.previous_time_;
  targets_ = other.targets_;
  multipliers_ = other.multipliers_;
  conservative_ = other.conservative_;
  memory_ = other.memory_;
  memory_.matrix.stamp = 0;
  evidence_ = other.evidence_;
}

}  // namespace arkproj
