#include "arkode_projection/parts/discrete_gradient.hpp"

namespace arkproj {
namespace {

class UserRule final : public DiscreteGradientRule {
 public:
  UserRule(Toolkit tools, const LevelSet& level, DiscreteGradientFn function)
      : DiscreteGradientRule(tools, level), function_(std::move(function)) {}

 private:
  void fill(N_Vector z) override {
    tools_.consensus.call(Role::kDiscreteGradient, function_, t_, x_, z, matrix_.columns());
    for (int m = 0; m < tools_.count(); ++m)
      tools_.consensus.check_finite(Role::kDiscreteGradient, matrix_.columns()[m]);
  }

  DiscreteGradientFn function_;
};

}  // namespace

std::unique_ptr<DiscreteGradientRule> DiscreteGradientRule::create(
    Toolkit tools, const LevelSet& level, const DiscreteGradientChoice& choice,
    std::size_t& avf_rule) {
  if (const auto* function = std::get_if<DiscreteGradientFn>(&choice))
    return std::make_unique<UserRule>(tools, level, *function);
  switch (std::get<DiscreteGradient>(choice)) {
    case DiscreteGradient::kAvf:
      return make_avf(tools, level, avf_rule);
    case DiscreteGradient::kItohAbe:
      return make_itoh_abe(tools, level, false);
    case DiscreteGradient::kSymmetricItohAbe:
      return make_itoh_abe(tools, level, true);
    default:
      return make_gonzalez(tools, level);
  }
}

DiscreteGradientRule::DiscreteGradientRule(Toolkit tools, const LevelSet& level)
    : tools_(tools), level_(level), matrix_(tools), values_at_x_(tools.count()) {}

void DiscreteGradientRule::begin(double t, N_Vector x) {
  stamp_ = 0;
  t_ = t;
  x_ = x;
  tools_.invariants.values(t, x, values_at_x_.data());
  tools_.consensus.agree();
}

DenseGradients& DiscreteGradientRule::evaluate(const Iterate& z) {
  if (stamp_ == z.stamp()) return matrix_;
  stamp_ = 0;
  fill(z.state());
  stamp_ = z.stamp();
  return matrix_;
}

}  // namespace arkproj
