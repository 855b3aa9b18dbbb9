#pragma once

#include "arkode_projection/methods/conservation_guard.hpp"
#include "arkode_projection/methods/multiplier_system.hpp"
#include "arkode_projection/methods/repeated_projection.hpp"

namespace arkproj {

// Linear projection of the integrator's own step along a direction that does not depend on z:
// b, c, or a user's. Only the multipliers are unknown.
class FixedProjection final : public StepMethod {
 public:
  FixedProjection(Problem problem, Manifold& manifold, ConservationGuard& guard,
                  RepeatedProjection& repeated, const Options& options);

  Outcome advance(const Step& step, N_Vector z) override;
  void get_multipliers(double* multipliers) const override;
  void restart() override { steps_on_old_tolerance_ = kMostStepsOnOldTolerance; }

 private:
  static constexpr int kMostStepsOnOldTolerance = 16;

  bool passes_old_tolerance(const Step& step, double error, N_Vector z);
  void linearize(const Step& step, double agreed_error, N_Vector work);
  void prepare_jacobian(const Step& step, N_Vector z);
  bool holds_at_own_scale(const Step& step, N_Vector z);
  Outcome solve(const Step& step, double error, N_Vector z);

  Problem problem_;
  Manifold& manifold_;
  ConservationGuard& guard_;
  RepeatedProjection& repeated_;
  bool from_start_;
  DirectionFn own_direction_;
  bool along_predictor_;
  MultiplierSystem system_;
  kinsol_adapters::Solver solver_;
  int steps_on_old_tolerance_ = kMostStepsOnOldTolerance;
  double squared_norm_at_tolerance_ = 0;
};

}  // namespace arkproj
