#pragma once

#include "arkode_projection/methods/step_equation.hpp"
#include "arkode_projection/methods/step_system.hpp"

namespace arkproj {

// A StepEquation as a system F(u) = u - Phi(u) on a stacked vector (z, stages, multipliers).
// Phi is preconditioned already, so the frozen Jacobian is the identity.
class CoupledSystem final : public StepSystem {
 public:
  CoupledSystem(Problem problem, StepEquation& equation, IncrementRule& increment);

  Vector make_unknowns() const;
  // Each trial state is copied to z. Residuals are met to `tolerance`, or to `noise` if the
  // iteration stalls.
  void begin(const Step& step, N_Vector guess, N_Vector z, double tolerance, double noise);

  void start(N_Vector u) override;
  double noise_level() const override { return noise_level_; }
  void solve_linear(N_Vector b, N_Vector x) override { N_VScale(1, b, x); }
  void correct(N_Vector f, N_Vector u) override;

 private:
  double residual(N_Vector u, N_Vector f) override;
  Unknowns parts_of(N_Vector stacked) const;

  Problem problem_;
  StepEquation& equation_;
  IncrementRule& increment_;
  int stages_;
  int multipliers_;
  const Step* step_ = nullptr;
  N_Vector guess_ = nullptr;
  N_Vector z_ = nullptr;
  double inverse_tolerance_ = 0;
  double noise_level_ = 0;
};

}  // namespace arkproj
