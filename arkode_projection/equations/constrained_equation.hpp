#pragma once

#include <vector>

#include "arkode_projection/equations/state_equation.hpp"
#include "arkode_projection/parts/direction_field.hpp"

namespace arkproj {

// An equation for z, and one constraint for each multiplier. Phi is a step of block elimination:
// first the equation for z, then Newton's step for the multipliers with the gradients at the guess.
class ConstrainedEquation : public StateEquation {
 protected:
  ConstrainedEquation(Geometry& geometry, const Options& options, DirectionField::Use use);

  // Writes the residuals of z and of the stages.
  virtual void state_residual(const Step& step, Iterate& z, const Unknowns& u,
                              const Unknowns& f) = 0;
  // Writes what the multipliers must bring to zero: I(z) - goal, unless a method has its own.
  virtual void constraints(const Step& /*step*/, Iterate& z, std::vector<double>& defects) {
    level.defects(z, defects);
  }

  // to = from + share * W^-1 directions * multipliers. Returns the partial |to - from|^2.
  double shift(N_Vector from, double share, GradientMatrix& directions,
               const std::vector<double>& multipliers, N_Vector to);
  // Whether the stages start from x plus half of the correction, which makes the step symmetric.
  bool centres_stages() const { return increment_->stage_count() > 0 && direction_.symmetric(); }

  DirectionField direction_;
  Vector work_;

 private:
  void prepare(const Step& step) final { direction_.begin(step); }
  void factor_at(const Step& step, const Iterate& guess) final;
  double residual(const Step& step, Iterate& z, const Unknowns& u, const Unknowns& f) final;

  // Whether G at the guess stands in for A in the step for the multipliers.
  bool gram_suffices_;
  std::vector<double> lengths_, defects_, remaining_, update_, scaled_;
};

}  // namespace arkproj
