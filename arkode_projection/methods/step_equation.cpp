#include "arkode_projection/methods/step_equation.hpp"

#include "arkode_projection/methods/multiplier_equation.hpp"
#include "arkode_projection/methods/skew_equations.hpp"

namespace arkproj {
namespace {

// z = x + h * increment.
class BareEquation final : public StepEquation {
 public:
  explicit BareEquation(Parts parts) : StepEquation(parts) {}

  double evaluate(const Step& step, const Unknowns& u, const Unknowns& f) override {
    problem_.space.add(1, u.z, -1, increment_.advance(step, step.x, u.z, u.stages, f.stages), f.z);
    increment_.precondition(f.z);
    return 0;
  }

  bool conclude(const Step& step, N_Vector z) override {
    StepEquation::conclude(step, z);
    return false;
  }
};

}  // namespace

std::unique_ptr<StepEquation> StepEquation::create(Parts parts, const Options& options) {
  switch (options.method) {
    case Method::kNone:
      return std::make_unique<BareEquation>(parts);
    case Method::kGeneral:
      return std::make_unique<GeneralEquation>(parts, options);
    case Method::kOperator:
      return std::make_unique<OperatorEquation>(parts, options);
    default:
      return std::make_unique<MultiplierEquation>(parts, options);
  }
}

StepEquation::StepEquation(Parts parts)
    : problem_(parts.problem),
      manifold_(parts.manifold),
      increment_(parts.increment),
      discrete_(parts.discrete) {}

bool StepEquation::conclude(const Step& step, N_Vector z) {
  manifold_.measure(step.end, z);
  problem_.consensus.agree();
  return true;
}

void StepEquation::get_multipliers(double* multipliers) const {
  std::fill_n(multipliers, problem_.count(), 0.0);
}

}  // namespace arkproj
