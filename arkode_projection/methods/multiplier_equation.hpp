#pragma once

#include <vector>

#include "arkode_projection/methods/direction_field.hpp"
#include "arkode_projection/methods/step_equation.hpp"

namespace arkproj {

// z = x + h * increment + W^-1 A lambda, with one more equation for lambda:
//
//   projection, symmetric    I(z) = target
//   oblique, tensor          B^T (z - x) = 0,  that is  lambda = -(B^T A)^-1 B^T h * increment
//
// Contracting the tensor gives Cramer's rule for that same lambda. In the symmetric method,
// A = (G(x) + G(z)) / 2, and the increment runs between the two half corrections.
class MultiplierEquation final : public StepEquation {
 public:
  MultiplierEquation(Parts parts, const Options& options);

  int multiplier_count() const override { return problem_.count(); }
  void begin(const Step& step, N_Vector guess, bool measured) override;
  double evaluate(const Step& step, const Unknowns& u, const Unknowns& f) override;
  bool conclude(const Step& step, N_Vector z) override;
  void get_multipliers(double* multipliers) const override;
  void accept() override { direction_.accept(); }
  void restart() override { direction_.restart(); }

 private:
  void symmetric_residual(const Step& step, const Unknowns& u, const Unknowns& f);
  void linear_residual(const Step& step, const Unknowns& u, const Unknowns& f);
  void measure_defects(const Step& step, N_Vector z);
  void add_multiplier_update(const Unknowns& u, const Unknowns& f);

  bool symmetric_;
  // Whether G at the guess stands in for A in the update of lambda.
  bool gram_suffices_;
  bool at_guess_ = false;
  bool measured_ = false;
  DirectionField direction_;
  Vector first_, second_;
  std::vector<double> multipliers_, lengths_, defects_, work_, update_;
};

}  // namespace arkproj
