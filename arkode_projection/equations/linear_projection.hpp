// The paper's equation:
//
//   z = x + h increment(x, z) + W^-1 A(x, y, z) lambda,    I(z) = target
#pragma once

#include "arkode_projection/equations/constrained_equation.hpp"

namespace arkproj {

class LinearProjection : public ConstrainedEquation {
 public:
  LinearProjection(Geometry& geometry, const Options& options)
      : ConstrainedEquation(geometry, options, DirectionField::Use::kOwnMatrix) {}

 private:
  void state_residual(const Step& step, Iterate& z, const Unknowns& u, const Unknowns& f) final {
    GradientMatrix& directions = direction_.at(step, z);
    const double before = centres_stages() ? 0.5 : 0;
    N_Vector from = step.x.state();
    if (before > 0) {
      shift(from, before, directions, z.multipliers(), work_);
      from = work_;
    }
    N_Vector advanced = advance(step, from, u.z, u, f, 1 - before);
    shift(advanced, 1 - before, directions, z.multipliers(), work_);
    tools.space.add(1, u.z, -1, work_, f.z);
  }
};

}  // namespace arkproj
