// The symmetric projection, where lambda = 2 mu:
//
//   s = x + W^-1 G(x) mu,    w = s + h increment(s, w),    z = w + W^-1 G(z) mu,    I(z) = target
#include "arkode_projection/equations/constrained_equation.hpp"

namespace arkproj {
namespace {

class Symmetric final : public ConstrainedEquation {
 public:
  Symmetric(Geometry& geometry, const Options& options)
      : ConstrainedEquation(geometry, options, DirectionField::Use::kEndsOnly),
        w_(tools.space.make()) {}

 private:
  void state_residual(const Step& step, Iterate& z, const Unknowns& u, const Unknowns& f) override {
    N_Vector s = work_;
    double squares = shift(step.x.state(), 0.5, direction_.at_start(), z.multipliers(), s);
    squares += shift(u.z, -0.5, direction_.at_end(z), z.multipliers(), w_);
    tools.consensus.check_finite(Role::kGradient, squares);
    tools.space.add(1, w_, -1, advance(step, s, w_, u, f, 0.5), f.z);
  }

  // Users are told mu.
  bool finish(const Step& /*step*/, Iterate& z) override {
    for (double& multiplier : z.multipliers()) multiplier /= 2;
    return true;
  }

  Vector w_;
};

}  // namespace

std::unique_ptr<Equation> make_symmetric(Geometry& geometry, const Options& options) {
  return std::make_unique<Symmetric>(geometry, options);
}

}  // namespace arkproj
