// The general method for one invariant, whose discrete gradient is b:
//
//   z = x + h S b,    S = (increment a^T - a increment^T) / (p . q)
//
// a, p and q are any three approximations of the gradient.
#include <array>

#include "arkode_projection/equations/state_equation.hpp"
#include "arkode_projection/parts/direction_field.hpp"

namespace arkproj {
namespace {

class General final : public StateEquation {
 public:
  General(Geometry& geometry, const Options& options)
      : StateEquation(geometry, options), move_(tools.space.make()) {
    const std::array<DirectionChoice, 3> choices{resolve(options.direction, options.method),
                                                 resolve(options.denominator[0], options.method),
                                                 resolve(options.denominator[1], options.method)};
    for (std::size_t role = 0; role < choices.size(); ++role) {
      const auto* named = std::get_if<Direction>(&choices.at(role));
      for (std::size_t earlier = 0; earlier < role && named != nullptr; ++earlier)
        if (is(choices.at(earlier), *named)) roles_.at(role) = roles_.at(earlier);
      if (roles_.at(role) != nullptr) continue;
      // b is taken at the end time. Where I depends on t, gradients at other times would differ
      // from it by O(h), and so change the length of the step.
      fields_.push_back(std::make_unique<DirectionField>(tools, linearization, choices.at(role),
                                                         discrete_.get(),
                                                         DirectionField::Use::kAtEndTime));
      roles_.at(role) = fields_.back().get();
    }
  }

 private:
  void prepare(const Step& step) override {
    for (auto& field : fields_) field->begin(step);
    N_Vector gradient = move_;
    tools.invariants.gradients(step.start(), step.x.state(), &gradient);
    tools.consensus.check_finite(Role::kGradient, gradient);
    at_critical_point_ =
        tools.consensus.total(tools.space.dot(gradient, gradient)) == 0 && drift(step) == 0;
  }

  // Zero unless the invariant depends on t.
  double drift(const Step& step) const { return discrete_->values_at_x()[0] - step.x.values()[0]; }

  double residual(const Step& step, Iterate& z, const Unknowns& u, const Unknowns& f) override {
    VectorSpace& space = tools.space;
    N_Vector x = step.x.state();
    N_Vector mobility = metric.mobility();
    N_Vector* b = discrete_->evaluate(z).columns();
    GradientMatrix& a = roles_[0]->at(step, z);
    N_Vector* p = roles_[1]->at(step, z).columns();
    N_Vector* q = roles_[2]->at(step, z).columns();
    space.add(1, advance(step, x, u.z, u, f), -1, x, move_);

    std::array<double, 3> sums{};
    auto& [along, across, denominator] = sums;
    space.dots(*a.columns(), 1, b, mobility, &along);
    across = space.dot(move_, *b);
    space.dots(*p, 1, q, mobility, &denominator);
    tools.consensus.share(sums.data(), sums.size());
    tools.consensus.agree();

    space.add(1, u.z, -1, x, f.z);
    if (!at_critical_point_ && denominator != 0) {
      const double multiplier = across / denominator + (drift(step) == 0 ? 0 : drift(step) / along);
      space.add(1, f.z, -along / denominator, move_, f.z);
      a.displace(f.z, &multiplier, mobility, f.z);
    }
    centre_stages(x, u, f);
    increment_->precondition(f.z);
    return effect_on_invariant(f.z);
  }

  // Starts the stages from x plus half of what S adds to the increment, which makes the step
  // symmetric. Preconditioned stages give the increment themselves, so they cannot follow it.
  void centre_stages(N_Vector x, const Unknowns& u, const Unknowns& f) {
    if (increment_->stage_count() == 0 || increment_->preconditioned() || !roles_[0]->symmetric())
      return;
    tools.space.add(1, move_, 1, f.z, move_);
    tools.space.add(1, move_, 1, x, move_);
    tools.space.add(1, move_, -1, u.z, move_);
    for (int i = 0; i < increment_->stage_count(); ++i)
      tools.space.add(1, f.stages[i], 0.5, move_, f.stages[i]);
  }

  // a, p and q. Equal choices share one field.
  std::vector<std::unique_ptr<DirectionField>> fields_;
  std::array<DirectionField*, 3> roles_{};
  Vector move_;
  bool at_critical_point_ = false;
};

}  // namespace

std::unique_ptr<Equation> make_general(Geometry& geometry, const Options& options) {
  return std::make_unique<General>(geometry, options);
}

}  // namespace arkproj
