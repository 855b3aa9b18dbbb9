// What a run does with states that are not its integrator's steps.
#include <cmath>

#include "arkode_projection/failure.hpp"
#include "arkode_projection/run/projected_run.hpp"

namespace arkproj {
namespace {

// A correction above this share of the way from the last state is not a step's error.
constexpr double kLargestShareOfStep = 0.25;
// Below this share of the state, the direction of a correction does not matter.
constexpr double kSmallShareOfState = 1e-3;

class UnknownStepper final : public StepOrigin {
 public:
  bool adaptive() override { return false; }
  bool implicit() override { return false; }
  bool may_solve() override { return true; }
  StepKind kind() override { return {1, false}; }
  bool error_weights(N_Vector /*weights*/) override { return false; }
};

}  // namespace

void ProjectedRun::reserve_work() {
  space_->reserve(VectorSpace::kDeepestLoan);
  linearization_->reserve();
  ladder_.reserve();
}

const std::vector<double>& ProjectedRun::values_at(double t, N_Vector y) {
  require(std::isfinite(t), "the time must be finite");
  given_.view(t, own(y));
  together([&] { given_.values(); });
  return given_.values();
}

bool ProjectedRun::covers(double t) const {
  const double fuzz = 50 * kEpsilon * (std::abs(time()) + std::abs(time() - previous_time_));
  return t == time() || (previous_time_ != time() && t >= std::min(previous_time_, time()) - fuzz &&
                         t <= std::max(previous_time_, time()) + fuzz);
}

const std::vector<double>& ProjectedRun::targets_at(double t, StepOrigin& origin) {
  if (!rates_ || t == time()) return targets_;
  require(covers(t), "the targets move, and are known only within the last step, from ",
          previous_time_, " to ", time());
  const Borrowed point = space_->borrow();
  rates_->clear();
  for (const auto& [node, weight] : rates_->nodes()) {
    const double when = time() + node * (t - time());
    origin.interpolate(when, whole(point));
    add_rates(weight, when, point);
  }
  return rates_->advance(targets_, t - time());
}

void ProjectedRun::aim_at_output(double t, StepOrigin& origin) {
  side_level_ = level_;
  if (rates_) side_level_.set_goal(targets_at(t, origin).data());
}

void ProjectedRun::settle_output(double t, N_Vector y) {
  const bool late = previous_time_ != time() && std::abs(t - previous_time_) > std::abs(t - time());
  const Iterate& farther_end = late ? *candidate_ : *last_;
  given_.view(t, y);
  metric_.fit(farther_end, given_);
  ladder_.settle(given_, farther_end.state(), side_level_, given_);
}

void ProjectedRun::project_output(double t, N_Vector y, StepOrigin& origin) {
  if (!outcome_.conservative) return;
  aim_at_output(t, origin);
  together([&] {
    try {
      settle_output(t, own(y));
    } catch (const Error& error) {
      if (!error.recoverable() || previous_time_ == time()) throw;
      // The interpolant of a coarse step can leave the invariants' domain. The chord rarely does.
      const double fraction = (t - previous_time_) / (time() - previous_time_);
      space_->add(1 - fraction, candidate(), fraction, state(), y);
      settle_output(t, own(y));
    }
  });
}

void ProjectedRun::project_state(double t, N_Vector y, StepOrigin& origin) {
  require(traits_.enforces && outcome_.conservative,
          "this method keeps no invariant constant, so there is nothing to project onto");
  aim_at_output(t, origin);
  const Borrowed copy = space_->borrow();
  together([&] {
    copy_finite(y, copy);
    settle_output(t, copy);
  });
  space_->copy(copy, y);
}

void ProjectedRun::solve_foreign_step(double t, N_Vector y) {
  UnknownStepper origin;
  const double h = t - time();
  solve_own_step(t, h, y, origin);
  const double correction = outcome_.squared_correction;
  if (!traits_.default_direction ||
      correction <= std::pow(kSmallShareOfState, 2) * level_.squared_size() ||
      (h != 0 &&
       correction <= std::pow(kLargestShareOfStep, 2) * squared_distance(tools_, y, state()))) {
    return;
  }
  // One direction can lead far from the nearest point.
  metric_.fit(*last_, given_);
  ladder_.settle(given_, state(), level_, *candidate_);
  outcome_.squared_correction = squared_distance(tools_, y, candidate());
  measure_defect();
}

void ProjectedRun::take_foreign_step(double t, N_Vector y) {
  try {
    together([&] { solve_foreign_step(t, own(y)); });
  } catch (const Error&) {
    ++summary_.failures;
    throw;
  }
  adopt_step(t);
}

void ProjectedRun::remove_normal_part(N_Vector v) {
  if (traits_.enforces) together([&] { remove_own_normal_part(v); });
}

void ProjectedRun::remove_own_normal_part(N_Vector v) {
  metric_.fit(*last_, given_);
  side_level_ = level_;
  linearization_->evaluate(given_, given_, metric_.mobility());
  linearization_->fit(side_level_);
  defects_.resize(tools_.count());
  linearization_->factor(side_level_.goal().data(), side_level_, Independence::kClear);
  linearization_->gradients().transpose_times(v, defects_.data());
  consensus_.share(defects_.data(), defects_.size());
  consensus_.agree();
  std::vector<double>& multipliers = given_.multipliers();
  linearization_->solve(defects_.data(), multipliers.data());
  for (double& multiplier : multipliers) multiplier = -multiplier;
  linearization_->gradients().displace(v, multipliers.data(), metric_.mobility(), v);
}

}  // namespace arkproj
