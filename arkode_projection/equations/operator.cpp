// The user's operator L on the discrete gradient b of one invariant:
//
//   z = x + h L(x, z, h) b
#include <array>
#include <cmath>

#include "arkode_projection/equations/state_equation.hpp"

namespace arkproj {
namespace {

// L counts as skew if b . L b is this small against the sum of its terms.
constexpr double kSkew = 1e3 * kEpsilon;

class Operator final : public StateEquation {
 public:
  Operator(Geometry& geometry, const Options& options)
      : StateEquation(geometry, options),
        apply_(options.apply_operator),
        product_(tools.space.make()) {}

 private:
  double residual(const Step& step, Iterate& z, const Unknowns& u, const Unknowns& f) override {
    tools.consensus.call(Role::kOperator, apply_, step.start(), step.h, step.x.state(), u.z,
                         discrete_->evaluate(z).columns()[0], static_cast<N_Vector>(product_));
    tools.consensus.check_finite(Role::kOperator, product_);
    tools.space.add(1, u.z, -1, step.x.state(), f.z);
    tools.space.add(1, f.z, -step.h, product_, f.z);
    increment_->precondition(f.z);
    return effect_on_invariant(f.z);
  }

  bool finish(const Step& step, Iterate& z) override {
    // An invariant that depends on t has no value that it should keep.
    if (discrete_->values_at_x()[0] != step.x.values()[0]) {
      goal_ = z.values()[0];
      level.aim(&goal_);
      return false;
    }
    VectorSpace& space = tools.space;
    N_Vector b = discrete_->matrix().columns()[0];
    std::array<double, 3> sums{space.dot(b, product_), space.abs_dot(b, product_), 0};
    auto& [power, terms, change] = sums;
    space.add(1, z.state(), -1, step.x.state(), product_);
    change = space.dot(b, product_);
    tools.consensus.share(sums.data(), sums.size());
    tools.consensus.agree();

    const bool skew = std::abs(power) <= kSkew * terms;
    goal_ = step.x.values()[0] + (skew ? 0 : change);
    level.aim(&goal_);
    return skew;
  }

  OperatorFn apply_;
  Vector product_;
  double goal_ = 0;
};

}  // namespace

std::unique_ptr<Equation> make_operator(Geometry& geometry, const Options& options) {
  return std::make_unique<Operator>(geometry, options);
}

}  // namespace arkproj
