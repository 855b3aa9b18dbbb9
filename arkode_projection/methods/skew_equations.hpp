// The methods z = x + h S b for one invariant, where b is its discrete gradient.
#pragma once

#include <array>

#include "arkode_projection/methods/direction_field.hpp"
#include "arkode_projection/methods/step_equation.hpp"

namespace arkproj {

// S = (increment a^T - a increment^T) / (p . q), for any three approximations of the gradient.
class GeneralEquation final : public StepEquation {
 public:
  GeneralEquation(Parts parts, const Options& options);

  void begin(const Step& step, N_Vector guess, bool measured) override;
  double evaluate(const Step& step, const Unknowns& u, const Unknowns& f) override;

 private:
  // a, p and q. Equal choices share one field.
  std::vector<std::unique_ptr<DirectionField>> fields_;
  std::array<DirectionField*, 3> roles_{};
  Vector move_;
  bool at_critical_point_ = false;
};

// S is the user's operator.
class OperatorEquation final : public StepEquation {
 public:
  OperatorEquation(Parts parts, const Options& options);

  double evaluate(const Step& step, const Unknowns& u, const Unknowns& f) override;
  bool conclude(const Step& step, N_Vector z) override;

 private:
  OperatorFn apply_;
  Vector product_;
};

}  // namespace arkproj
