// The reasons for which a Projection solves a step again.
#include <algorithm>
#include <cmath>
#include <limits>

#include "arkode_projection/solve/projection.hpp"

namespace arkproj {
namespace {

// A correction above this share of the way from the last state is not a step's error.
constexpr double kLargestShareOfStep = 0.25;
// Below this share of the state, the direction of a correction does not matter.
constexpr double kSmallShareOfState = 1e-3;
// In the unit-free metric, a correction of length 1 is as large as the second differences.
constexpr double kUnresolvedLength = 1e-2;
// The relative error of a power of t has died away after so many steps.
constexpr int kStepsInDoubt = 64;
// A correction up to this many times the shortest explains a defect about as well.
constexpr double kPlausible = 10;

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

// From rest, components grow like high powers of t, and the first steps get the least of them wrong
// by a share that no shorter step would lessen. Second differences cannot tell which one that is.
// The signs are an invariant whose terms were all but zero, or a correction as large as those.
bool Projection::is_unresolved(const Step& step, Iterate& z) {
  if (traits_.own_increment) return false;
  double squared_length = 0;
  bool from_rest = false;
  for (int m = 0; m < tools_.count(); ++m) {
    squared_length -= z.multipliers()[m] * level_.defect(step.y, m);
    from_rest =
        from_rest || memory_->sensitivities[m] < kFarDefect * linearization_.sensitivities()[m];
  }
  const double length = std::sqrt(std::abs(squared_length)) * geometry_.metric.scale();
  const int left = memory_->pace.steps_in_doubt;
  pace_.steps_in_doubt =
      from_rest || length > kUnresolvedLength ? kStepsInDoubt : std::max(left - 1, 0);
  return pace_.steps_in_doubt > 0 && *report_.error > kStepRoundOff;
}

// The units may tell. Their answer stands if the unit-free metric finds it plausible too.
void Projection::prefer_given_units(const Step& step, Iterate& z) {
  VectorSpace& space = tools_.space;
  Metric& metric = geometry_.metric;
  const double scale = metric.scale();
  const Borrowed mobility = space.borrow();
  N_VConst(std::numeric_limits<double>::min(), mobility);
  space.add(1, mobility, 1, metric.mobility(), mobility);
  const auto squared_length = [&] {
    const Borrowed correction = space.borrow();
    const Borrowed weighted = space.borrow();
    space.add(1, z.state(), -1, step.y.state(), correction);
    N_VScale(scale, correction, correction);
    N_VDiv(correction, mobility, weighted);
    return tools_.consensus.total(space.dot(correction, weighted));
  };
  const double shortest = squared_length();
  const Borrowed kept = space.borrow();
  first_opinion_.view(z.time(), kept);
  first_opinion_.assign(z);
  for (double& multiplier : first_opinion_.multipliers()) multiplier = multiplier * scale * scale;

  metric.begin({step.x.state()}, step.y, nullptr, {}, memory_->squared_size);
  metric.finish();
  z.assign(step.y);
  if (!descent_.run(z) || !(squared_length() <= kPlausible * kPlausible * shortest))
    return z.assign(first_opinion_);
  ++tools_.summary.metric_fallbacks;
  report_.outcome.squared_correction = tools_.consensus.squared_distance(z.state(), step.y.state());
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
