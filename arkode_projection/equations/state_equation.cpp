#include "arkode_projection/equations/state_equation.hpp"

#include <nvector/nvector_serial.h>

#include <cmath>

#include "arkode_projection/failure.hpp"
#include "kinsol_adapters/stacked_vector.hpp"

namespace arkproj {

StateEquation::StateEquation(Geometry& geometry, const Options& options)
    : tools(geometry.tools),
      level(geometry.level),
      linearization(geometry.linearization),
      metric(geometry.metric),
      increment_(IncrementRule::create(tools, options)),
      discrete_(uses_discrete_gradient(options.method)
                    ? DiscreteGradientRule::create(tools, level, options.discrete_gradient,
                                                   geometry.avf_rule)
                    : nullptr),
      traits_(options),
      stages_(increment_->stage_count()),
      multipliers_(traits_.has_multipliers ? tools.count() : 0) {}

Vector StateEquation::make_unknowns() const {
  std::vector<N_Vector> models(1 + stages_, tools.space.shape());
  Vector multipliers;
  if (multipliers_ > 0) {
    multipliers = Vector(N_VNew_Serial(multipliers_, tools.context));
    models.push_back(multipliers);
  }
  return kinsol_adapters::make_stacked_vector(models, tools.context);
}

Unknowns StateEquation::parts_of(N_Vector stacked) const {
  const std::vector<Vector>& blocks = kinsol_adapters::blocks_of(stacked);
  return {blocks.front(), blocks.data() + 1, multipliers_ > 0 ? NV_DATA_S(blocks.back()) : nullptr};
}

void StateEquation::begin(const Step& step, const Iterate& guess, Iterate& z) {
  const bool centred = traits_.method == Method::kOperator;
  if (discrete_) discrete_->begin(centred ? step.start() + step.h / 2 : step.end(), step.x.state());
  step_ = &step;
  guess_ = &guess;
  z_ = &z;
}

void StateEquation::factor() {
  increment_->begin(*step_, guess_->state());
  prepare(*step_);
  factor_at(*step_, *guess_);
}

Residual StateEquation::start(N_Vector u, N_Vector f) {
  const Unknowns unknowns = parts_of(u);
  z_->assign(*guess_);
  tools.space.copy(guess_->state(), unknowns.z);
  increment_->guess_stages(*step_, unknowns.z, unknowns.stages);
  std::fill_n(unknowns.multipliers, multipliers_, 0.0);
  return measure(unknowns, parts_of(f));
}

Residual StateEquation::evaluate(N_Vector u, N_Vector f) {
  const Unknowns unknowns = parts_of(u);
  tools.space.copy(unknowns.z, z_->move(step_->end()));
  if (!std::isfinite(tools.consensus.total(tools.space.dot(unknowns.z, unknowns.z))))
    return {std::numeric_limits<double>::infinity()};
  return measure(unknowns, parts_of(f));
}

Residual StateEquation::measure(const Unknowns& u, const Unknowns& f) {
  const double invariants = residual(*step_, *z_, u, f);
  double square = tools.space.dot(f.z, f.z);
  for (int i = 0; i < stages_; ++i) square += tools.space.dot(f.stages[i], f.stages[i]);
  square = tools.consensus.total(square);
  // The output of every other callback has been checked.
  if (std::isnan(square)) {
    fail(ARKPROJ_NOT_FINITE,
         "the gradient function gave NaN or infinity, or the directions are singular");
  }
  return {invariants, std::sqrt(square)};
}

double StateEquation::effect_on_invariant(N_Vector residual) {
  const double partial = tools.space.dot(discrete_->matrix().columns()[0], residual);
  return std::abs(tools.consensus.total(partial)) * level.inverse(0);
}

Residual StateEquation::update(N_Vector u, N_Vector f) {
  const Unknowns unknowns = parts_of(u);
  const Unknowns residuals = parts_of(f);
  tools.space.add(1, unknowns.z, -1, residuals.z, unknowns.z);
  for (int i = 0; i < stages_; ++i)
    tools.space.add(1, unknowns.stages[i], -1, residuals.stages[i], unknowns.stages[i]);
  for (int m = 0; m < multipliers_; ++m) unknowns.multipliers[m] -= residuals.multipliers[m];
  return evaluate(u, f);
}

Solution StateEquation::conclude() {
  const bool conservative = finish(*step_, *z_);
  if (advanced_ == nullptr) return {conservative, 0};
  return {conservative,
          tools.consensus.squared_distance(z_->state(), advanced_) / std::pow(share_after_, 2)};
}

}  // namespace arkproj
