#include "arkode_projection/methods/multiplier_equation.hpp"

#include <cmath>

#include "arkode_projection/methods/method_rules.hpp"

namespace arkproj {

MultiplierEquation::MultiplierEquation(Parts parts, const Options& options)
    : StepEquation(parts),
      symmetric_(options.method == Method::kSymmetric),
      gram_suffices_(symmetric_ || is(options.direction, Direction::kA)),
      direction_(problem_, resolve(options.direction, options.method), discrete_, symmetric_),
      first_(problem_.space.make()),
      second_(symmetric_ ? problem_.space.make() : Vector()) {
  for (auto* array : {&multipliers_, &lengths_, &defects_, &work_, &update_}) {
    array->resize(problem_.count());
  }
}

void MultiplierEquation::begin(const Step& step, N_Vector guess, bool measured) {
  Linearization& linearization = manifold_.linearization();
  at_guess_ = true;
  measured_ = measured;
  direction_.begin(step, guess == step.y ? &linearization.gradients() : nullptr);
  if (discrete_ != nullptr) discrete_->evaluate(guess);
  if (!gram_suffices_) {
    direction_.update(step, guess);
    if (&direction_.matrix() != &linearization.gradients()) {
      linearization.factor_against(direction_.matrix());
    }
  }
  const double unit = problem_.metric.unit();
  for (int m = 0; m < problem_.count(); ++m) {
    const double length = unit * linearization.length(m);
    lengths_[m] = length > 0 ? length : 1;
  }
}

void MultiplierEquation::symmetric_residual(const Step& step, const Unknowns& u,
                                            const Unknowns& f) {
  direction_.update_end(step, u.z);
  for (int m = 0; m < problem_.count(); ++m) {
    work_[m] = 0.5 * multipliers_[m];
    update_[m] = -work_[m];
  }
  direction_.start().displace(step.x, work_.data(), first_);
  direction_.end().displace(u.z, update_.data(), second_);
  problem_.space.add(1, second_, -1, increment_.advance(step, first_, second_, u.stages, f.stages),
                     f.z);
}

void MultiplierEquation::linear_residual(const Step& step, const Unknowns& u, const Unknowns& f) {
  if (discrete_ != nullptr) discrete_->evaluate(u.z);
  direction_.update(step, u.z);
  N_Vector end = increment_.advance(step, step.x, u.z, u.stages, f.stages);
  direction_.matrix().displace(end, multipliers_.data(), first_);
  problem_.space.add(1, u.z, -1, first_, f.z);
}

// The defects of lambda's equation, agreed among the ranks together with the sums shared before.
void MultiplierEquation::measure_defects(const Step& step, N_Vector z) {
  if (discrete_ == nullptr) {
    if (!std::exchange(measured_, false)) manifold_.measure(step.end, z);
    problem_.consensus.agree();
    for (int m = 0; m < problem_.count(); ++m) defects_[m] = manifold_.defects()[m];
    return;
  }
  problem_.space.add(1, z, -1, step.x, first_);
  discrete_->matrix().transpose_times(first_, defects_.data());
  problem_.consensus.share(defects_.data(), defects_.size());
  problem_.consensus.agree();
  // This term is zero unless the invariant depends on t.
  for (int m = 0; m < problem_.count(); ++m) {
    defects_[m] += discrete_->values_at_x()[m] - step.values_at_x[m];
  }
}

void MultiplierEquation::add_multiplier_update(const Unknowns& u, const Unknowns& f) {
  GradientMatrix& along =
      gram_suffices_ ? manifold_.linearization().gradients() : direction_.matrix();
  along.displace(f.z, update_.data(), f.z);
  for (int m = 0; m < problem_.count(); ++m) {
    // An invariant that is left out has the equation lambda = 0, which keeps the system regular.
    const bool takes_part = manifold_.linearization().weights()[m] > 0;
    f.multipliers[m] = takes_part ? update_[m] * lengths_[m] : u.multipliers[m];
    update_[m] *= 0.5;
  }
  // The stages move with the start of a symmetric step; lagging behind doubles the iterations.
  for (int i = 0; symmetric_ && i < increment_.stage_count(); ++i) {
    along.displace(f.stages[i], update_.data(), f.stages[i]);
  }
}

// One step of block elimination: first the equation for z, then Newton's step for lambda with the
// gradients at the guess.
double MultiplierEquation::evaluate(const Step& step, const Unknowns& u, const Unknowns& f) {
  Linearization& linearization = manifold_.linearization();
  const int count = problem_.count();
  for (int m = 0; m < count; ++m) multipliers_[m] = u.multipliers[m] / lengths_[m];
  if (std::exchange(at_guess_, false)) {
    problem_.space.add(1, u.z, -1, increment_.advance(step, step.x, u.z, u.stages, f.stages), f.z);
  } else if (symmetric_) {
    symmetric_residual(step, u, f);
  } else {
    linear_residual(step, u, f);
  }
  increment_.precondition(f.z);

  linearization.gradients().transpose_times(f.z, work_.data());
  problem_.consensus.share(work_.data(), work_.size());
  measure_defects(step, u.z);
  double error = 0;
  for (int m = 0; m < count; ++m) {
    work_[m] = defects_[m] - work_[m];
    const double defect = std::max(std::abs(defects_[m]), std::abs(work_[m]) / 4);
    error = std::max(error, defect * linearization.weights()[m]);
  }
  linearization.solve(work_.data(), update_.data());
  add_multiplier_update(u, f);
  return error;
}

bool MultiplierEquation::conclude(const Step& step, N_Vector z) {
  return discrete_ == nullptr || StepEquation::conclude(step, z);
}

void MultiplierEquation::get_multipliers(double* multipliers) const {
  for (int m = 0; m < problem_.count(); ++m) {
    multipliers[m] = symmetric_ ? multipliers_[m] / 2 : multipliers_[m];
  }
}

}  // namespace arkproj
