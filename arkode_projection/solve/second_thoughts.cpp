// The reasons for which a Projection solves a step again.
#include <cmath>

#include "arkode_projection/solve/projection.hpp"

namespace arkproj {
namespace {

// A correction above this share of the way from the last state is not a step's error.
constexpr double kLargestShareOfStep = 0.25;
// Below this share of the state, the direction of a correction does not matter.
constexpr double kSmallShareOfState = 1e-3;

}  // namespace

// An invariant that does not feel one of its components changes by as much as its other terms do.
bool Projection::seems_blind(const Step& step) {
  if (!report_.error || !probe_.advisable(level_)) return false;
  const Yardsticks& yardsticks = inquiry_.yardsticks();
  for (int m = 0; m < tools_.count(); ++m) {
    const double defect = std::abs(step.y.values()[m] - step.goal[m]);
    if (4 * defect > yardsticks.motion[m] && defect > kLoosestDefect * level_.tolerance(m))
      return true;
  }
  return false;
}

bool Projection::measure_noise(const Step& step, bool objected, Iterate& z) {
  const bool blind = seems_blind(step);
  if (!objected && !((report_.laboured || blind) && pace_.noise_probes.admits())) return false;
  // Otherwise y may be wild.
  if (!probe_.run(blind ? step.y : step.x, NoiseProbe::Reach::kFurtherOut, level_)) return false;
  attempt(step, z, all_yield_);
  return true;
}

void Projection::spare_tiny_swing(const Step& step, Iterate& z) {
  pace_.may_swing = swing_.is_possible();
  if (pace_.may_swing && !traits_.own_increment && swing_.spare(step.x.state(), step.y, z))
    report_.outcome.squared_correction =
        tools_.consensus.squared_distance(z.state(), step.y.state());
}

// A correction can be small in the metric and still ruin a component that the user cares about.
// Where the metric is the library's own, z then moves to a point that the tolerances prefer.
void Projection::measure_in_error_norm(const Step& step, Iterate& z) {
  if (!guarded_ || step.origin.error_weights == nullptr) return;
  if (report_.outcome.squared_correction * pace_.squared_weight > 1) pace_.error_norms.hurry();
  if (!pace_.error_norms.admits()) return;
  pace_.squared_weight =
      std::pow(max_norm(step.origin.error_weights), 2) / static_cast<double>(tools_.space.length());
  ErrorNorm norm(geometry_, step);
  report_.weighted_correction = norm.of_correction(z);
  if (report_.weighted_correction > 1 && geometry_.metric.follows_the_state()) {
    ++tools_.summary.metric_fallbacks;
    geometry_.metric.ration(step.x.state(), step.y.state(), norm.allowances());
    settle(step, step.y, z);
    report_.weighted_correction = norm.of_correction(z);
  }
  if (report_.weighted_correction > kLargestCorrection)
    report_.weighted_defect = norm.of_defect(work_);
}

// From a state that no step has given, one direction can lead far from the nearest point.
void Projection::prefer_nearest(const Step& step, Iterate& z) {
  const double correction = report_.outcome.squared_correction;
  if (!traits_.default_direction ||
      correction <= std::pow(kSmallShareOfState, 2) * level_.squared_size() ||
      (step.h != 0 &&
       correction <= std::pow(kLargestShareOfStep, 2) *
                         tools_.consensus.squared_distance(step.y.state(), step.x.state())))
    return;
  geometry_.metric.begin({step.x.state()}, step.y, nullptr, {}, memory_->squared_size);
  geometry_.metric.finish();
  settle(step, step.y, z);
}

}  // namespace arkproj
