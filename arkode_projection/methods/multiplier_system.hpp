#pragma once

#include <vector>

#include "arkode_projection/methods/manifold.hpp"
#include "arkode_projection/methods/step.hpp"
#include "arkode_projection/methods/step_system.hpp"

namespace arkproj {

// I(y + W^-1 A lambda) = goal, for a fixed A: the gradients of the Manifold's linearization.
// lambda is a serial vector, which every rank holds in full.
class MultiplierSystem final : public StepSystem {
 public:
  MultiplierSystem(Problem problem, Manifold& manifold);

  // The Manifold must be measured at y. Trial states are written to z.
  void begin(const Step& step, N_Vector z);
  // Makes one correction with an earlier step's factors, and keeps it if it helps. Returns whether
  // those factors will finish the solve soon.
  bool try_old_factors();

  // These describe the last evaluation.
  bool moved() const { return moved_; }
  double squared_correction() const { return squared_correction_; }
  const std::vector<double>& multipliers() const { return evaluated_; }

  void start(N_Vector u) override;
  double noise_level() const override { return kStallSlack; }
  void solve_linear(N_Vector b, N_Vector x) override;
  void correct(N_Vector f, N_Vector u) override;
  void refresh_jacobian() override;

 private:
  double residual(N_Vector u, N_Vector f) override;
  void move_to(const double* multipliers);

  Problem problem_;
  Manifold& manifold_;
  double t_ = 0;
  N_Vector y_ = nullptr;
  N_Vector z_ = nullptr;
  bool moved_ = false;
  bool evaluation_valid_ = false;
  double squared_correction_ = 0;
  std::vector<double> guess_, evaluated_, work_;
};

}  // namespace arkproj
