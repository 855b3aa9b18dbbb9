#include "arkode_projection/methods/discrete_gradient.hpp"

#include "arkode_projection/methods/itoh_abe.hpp"
#include "arkode_projection/methods/segment_gradients.hpp"

namespace arkproj {
namespace {

class UserRule final : public DiscreteGradientRule {
 public:
  UserRule(Problem problem, const Tolerance& tolerance, DiscreteGradientFn function)
      : DiscreteGradientRule(problem, tolerance), function_(std::move(function)) {}

  void evaluate(N_Vector z) override {
    problem_.consensus.call(Role::kDiscreteGradient, function_, t_, x_, z, matrix_.columns());
    for (int m = 0; m < problem_.count(); ++m) {
      problem_.consensus.check_finite(Role::kDiscreteGradient, matrix_.columns()[m]);
    }
  }

 private:
  DiscreteGradientFn function_;
};

}  // namespace

std::unique_ptr<DiscreteGradientRule> DiscreteGradientRule::create(
    Problem problem, const Tolerance& tolerance, const DiscreteGradientChoice& choice) {
  if (const auto* function = std::get_if<DiscreteGradientFn>(&choice)) {
    return std::make_unique<UserRule>(problem, tolerance, *function);
  }
  switch (std::get<DiscreteGradient>(choice)) {
    case DiscreteGradient::kAvf:
      return std::make_unique<AverageVectorField>(problem, tolerance);
    case DiscreteGradient::kItohAbe:
      return std::make_unique<ItohAbe>(problem, tolerance, false);
    case DiscreteGradient::kSymmetricItohAbe:
      return std::make_unique<ItohAbe>(problem, tolerance, true);
    default:
      return std::make_unique<Gonzalez>(problem, tolerance);
  }
}

DiscreteGradientRule::DiscreteGradientRule(Problem problem, const Tolerance& tolerance)
    : problem_(problem), tolerance_(tolerance), matrix_(problem), values_at_x_(problem.count()) {}

void DiscreteGradientRule::begin(double t, N_Vector x) {
  t_ = t;
  x_ = x;
  problem_.invariants.values(t, x, values_at_x_.data());
  problem_.consensus.agree();
}

}  // namespace arkproj
