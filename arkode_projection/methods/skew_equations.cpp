#include "arkode_projection/methods/skew_equations.hpp"

#include <cmath>

#include "arkode_projection/methods/method_rules.hpp"

namespace arkproj {
namespace {

// What the residual does to the invariant, in tolerances.
double invariant_error(const Problem& problem, Manifold& manifold, DiscreteGradientRule& discrete,
                       N_Vector residual) {
  const double partial = problem.space.dot(discrete.matrix().columns()[0], residual);
  return std::abs(problem.consensus.total(partial)) * manifold.tolerance().inverse(0);
}

// The discrete gradient is taken at the step's end time. Where I depends on t, built-in directions
// at other times would differ from it by O(h), and so change the length of the step.
Step seen_by(const DirectionField& field, Step step) {
  if (field.is_users()) return step;
  step.start = step.end;
  step.h = 0;
  return step;
}

}  // namespace

GeneralEquation::GeneralEquation(Parts parts, const Options& options)
    : StepEquation(parts), move_(problem_.space.make()) {
  const std::array<DirectionChoice, 3> choices{resolve(options.direction, options.method),
                                               resolve(options.denominator[0], options.method),
                                               resolve(options.denominator[1], options.method)};
  for (std::size_t role = 0; role < choices.size(); ++role) {
    const auto* named = std::get_if<Direction>(&choices.at(role));
    for (std::size_t earlier = 0; earlier < role && named != nullptr; ++earlier) {
      if (is(choices.at(earlier), *named)) roles_.at(role) = roles_.at(earlier);
    }
    if (roles_.at(role) != nullptr) continue;
    fields_.push_back(std::make_unique<DirectionField>(problem_, choices.at(role), discrete_));
    roles_.at(role) = fields_.back().get();
  }
}

void GeneralEquation::begin(const Step& step, N_Vector guess, bool /*measured*/) {
  GradientMatrix& at_guess = manifold_.linearization().gradients();
  for (auto& field : fields_)
    field->begin(seen_by(*field, step), guess == step.y ? &at_guess : nullptr);
  N_Vector gradient = move_;
  problem_.invariants.gradients(step.start, step.x, &gradient);
  problem_.consensus.check_finite(Role::kGradient, gradient);
  at_critical_point_ = problem_.consensus.total(problem_.space.dot(gradient, gradient)) == 0 &&
                       discrete_->values_at_x()[0] == step.values_at_x[0];
}

double GeneralEquation::evaluate(const Step& step, const Unknowns& u, const Unknowns& f) {
  VectorSpace& space = problem_.space;
  discrete_->evaluate(u.z);
  for (auto& field : fields_) field->update(seen_by(*field, step), u.z);
  space.add(1, increment_.advance(step, step.x, u.z, u.stages, f.stages), -1, step.x, move_);

  N_Vector* discrete = discrete_->matrix().columns();
  const auto column = [&](std::size_t role) { return roles_.at(role)->matrix().columns(); };
  std::array<double, 3> sums{};
  auto& [along, across, denominator] = sums;
  space.dots(*column(0), 1, discrete, problem_.metric.mobility(), &along);
  across = space.dot(move_, *discrete);
  space.dots(*column(1), 1, column(2), problem_.metric.mobility(), &denominator);
  problem_.consensus.share(sums.data(), sums.size());
  problem_.consensus.agree();

  space.add(1, u.z, -1, step.x, f.z);
  if (!at_critical_point_ && denominator != 0) {
    // The second term is zero unless the invariant depends on t.
    const double drift = discrete_->values_at_x()[0] - step.values_at_x[0];
    const double multiplier = across / denominator + (drift == 0 ? 0 : drift / along);
    space.add(1, f.z, -along / denominator, move_, f.z);
    roles_[0]->matrix().displace(f.z, &multiplier, f.z);
  }
  increment_.precondition(f.z);
  return invariant_error(problem_, manifold_, *discrete_, f.z);
}

OperatorEquation::OperatorEquation(Parts parts, const Options& options)
    : StepEquation(parts), apply_(options.apply_operator), product_(problem_.space.make()) {}

double OperatorEquation::evaluate(const Step& step, const Unknowns& u, const Unknowns& f) {
  discrete_->evaluate(u.z);
  problem_.consensus.call(Role::kOperator, apply_, step.start, step.h, step.x, u.z,
                          discrete_->matrix().columns()[0], static_cast<N_Vector>(product_));
  problem_.consensus.check_finite(Role::kOperator, product_);
  problem_.space.add(1, u.z, -1, step.x, f.z);
  problem_.space.add(1, f.z, -step.h, product_, f.z);
  increment_.precondition(f.z);
  return invariant_error(problem_, manifold_, *discrete_, f.z);
}

bool OperatorEquation::conclude(const Step& step, N_Vector z) {
  StepEquation::conclude(step, z);
  // An invariant that depends on t has no value that it should keep.
  if (discrete_->values_at_x()[0] != step.values_at_x[0]) {
    manifold_.set_goal(manifold_.values().data());
    return false;
  }
  VectorSpace& space = problem_.space;
  N_Vector gradient = discrete_->matrix().columns()[0];
  std::array<double, 3> sums{space.dot(gradient, product_), space.abs_dot(gradient, product_), 0};
  auto& [power, terms, change] = sums;
  space.add(1, z, -1, step.x, product_);
  change = space.dot(gradient, product_);
  problem_.consensus.share(sums.data(), sums.size());
  problem_.consensus.agree();

  const bool skew = std::abs(power) <= 1e3 * kEpsilon * terms;
  const double goal = step.values_at_x[0] + (skew ? 0 : change);
  manifold_.set_goal(&goal);
  return skew;
}

}  // namespace arkproj
