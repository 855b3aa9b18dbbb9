#pragma once

#include <vector>

#include "arkode_projection/methods/manifold.hpp"
#include "arkode_projection/methods/step.hpp"

namespace arkproj {

// Notices an invariant whose defect in the integrator's step is more than a step error can explain.
// It has two yardsticks: the integrator's tolerances, and the curvature term of the invariant along
// the step, which bounds the defect of any consistent method that the ODE conserves it for.
// It looks at the first steps, at surprising ones, and at a sample of the rest.
class ConservationGuard {
 public:
  ConservationGuard(Problem problem, Manifold& manifold, const Options& options);

  // Call between Linearization::evaluate and the agreement, to share that reduction. `error` is
  // the defect in tolerances if the ranks have agreed on it, else 0. `work` is overwritten.
  void prepare(const Step& step, double error, N_Vector work) {
    measured_ = false;
    if (enabled_ && (--steps_until_look_ <= 0 || worth_a_look(error))) measure(step, work);
  }

  // Call with the Manifold measured at y, and its error. Throws ARKPROJ_NOT_CONSERVED.
  void judge(const Step& step, double error, N_Vector work) {
    if (measured_ || worth_a_look(error)) look(step, error, work);
    recent_error_ = std::max(error, 0.99 * recent_error_);
  }

  void restart();

 private:
  bool surprising(double error) const { return error > 1e3 * recent_error_ && error > 1e4; }
  bool worth_a_look(double error) const { return error > allowed_error_ || surprising(error); }
  void measure(const Step& step, N_Vector work);
  void look(const Step& step, double error, N_Vector work);
  // The evidence that this step gives against invariant m.
  int weigh(const Step& step, int m, double curvature_limit, double least_share);

  Problem problem_;
  Manifold& manifold_;
  bool enabled_;
  bool trusts_predictor_;
  bool measured_ = false;
  bool has_allowance_ = false;
  int steps_until_look_ = 0;
  int looks_in_a_row_ = 0;
  double recent_error_ = 0;
  double allowed_error_ = 0;  // what an adaptive integrator allowed at the last look
  // Per invariant: G.(y - x), |G|.|y - x|, |G|.(1 / error weights), and the recent curvature term.
  std::vector<double> slope_, motion_, allowance_, curvature_;
  std::vector<int> evidence_;
};

}  // namespace arkproj
