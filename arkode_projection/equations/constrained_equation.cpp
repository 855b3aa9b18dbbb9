#include "arkode_projection/equations/constrained_equation.hpp"

namespace arkproj {
namespace {

// The defect that the residual of z foretells carries the round-off of that residual as well.
constexpr double kForecastWeight = 0.25;

}  // namespace

ConstrainedEquation::ConstrainedEquation(Geometry& geometry, const Options& options,
                                         DirectionField::Use use)
    : StateEquation(geometry, options),
      direction_(tools, linearization, resolve(options.direction, options.method), discrete_.get(),
                 use),
      work_(tools.space.make()),
      gram_suffices_(use == DirectionField::Use::kEndsOnly ||
                     is(options.direction, Direction::kA)) {
  for (auto* array : {&lengths_, &defects_, &remaining_, &update_, &scaled_})
    array->resize(tools.count());
}

double ConstrainedEquation::shift(N_Vector from, double share, GradientMatrix& directions,
                                  const std::vector<double>& multipliers, N_Vector to) {
  for (std::size_t m = 0; m < scaled_.size(); ++m) scaled_[m] = share * multipliers[m];
  return directions.displace(from, scaled_.data(), metric.mobility(), to);
}

void ConstrainedEquation::factor_at(const Step& step, const Iterate& guess) {
  if (!gram_suffices_) {
    GradientMatrix& directions = direction_.at(step, guess);
    if (&directions != &linearization.gradients()) linearization.factor_against(directions);
  }
  const double unit = metric.unit();
  for (int m = 0; m < tools.count(); ++m) {
    const double length = unit * linearization.length(m);
    lengths_[m] = length > 0 ? length : 1;
  }
}

double ConstrainedEquation::residual(const Step& step, Iterate& z, const Unknowns& u,
                                     const Unknowns& f) {
  const int count = tools.count();
  for (int m = 0; m < count; ++m) z.multipliers()[m] = u.multipliers[m] / lengths_[m];
  state_residual(step, z, u, f);
  increment_->precondition(f.z);

  linearization.gradients().transpose_times(f.z, remaining_.data());
  tools.consensus.share(remaining_.data(), remaining_.size());
  constraints(step, z, defects_);
  tools.consensus.agree();
  for (int m = 0; m < count; ++m) remaining_[m] = defects_[m] - remaining_[m];
  linearization.solve(remaining_.data(), update_.data());

  GradientMatrix& along = gram_suffices_ ? linearization.gradients() : direction_.at(step, z);
  shift(f.z, 1, along, update_, f.z);
  // Stages that lag behind their start would double the iterations.
  for (int i = 0; centres_stages() && i < increment_->stage_count(); ++i)
    shift(f.stages[i], 0.5, along, update_, f.stages[i]);
  for (int m = 0; m < count; ++m) {
    // An invariant that is left out has the equation lambda = 0, which keeps the system regular.
    const bool takes_part = linearization.weights()[m] > 0;
    f.multipliers[m] = takes_part ? update_[m] * lengths_[m] : u.multipliers[m];
  }
  return std::max(linearization.error(defects_.data()),
                  kForecastWeight * linearization.error(remaining_.data()));
}

}  // namespace arkproj
