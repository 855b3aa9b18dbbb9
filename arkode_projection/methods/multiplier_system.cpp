#include "arkode_projection/methods/multiplier_system.hpp"

#include <nvector/nvector_serial.h>

#include <algorithm>
#include <cmath>

namespace arkproj {

MultiplierSystem::MultiplierSystem(Problem problem, Manifold& manifold)
    : problem_(problem),
      manifold_(manifold),
      guess_(problem.count()),
      evaluated_(problem.count()),
      work_(problem.count()) {}

void MultiplierSystem::begin(const Step& step, N_Vector z) {
  t_ = step.end;
  y_ = step.y;
  z_ = z;
  moved_ = false;
  evaluation_valid_ = true;
  squared_correction_ = 0;
  for (std::size_t m = 0; m < guess_.size(); ++m) guess_[m] = evaluated_[m] = 0;
}

bool MultiplierSystem::try_old_factors() {
  const double before = manifold_.error();
  manifold_.linearization().solve(manifold_.defects(), work_.data());
  for (double& multiplier : work_) multiplier = -multiplier;
  ++problem_.summary.iterations;
  try {
    move_to(work_.data());
  } catch (const Error& error) {
    if (!error.recoverable()) throw;
    return false;
  }
  const double after = manifold_.error();
  if (after < before) guess_ = evaluated_;
  // New factors cost about as much as two more corrections.
  return after * std::pow(after / before, 2) <= 1;
}

void MultiplierSystem::move_to(const double* multipliers) {
  evaluation_valid_ = false;
  moved_ = true;
  for (std::size_t m = 0; m < evaluated_.size(); ++m) evaluated_[m] = multipliers[m];
  squared_correction_ = manifold_.linearization().gradients().displace(y_, multipliers, z_);
  manifold_.measure(t_, z_);
  problem_.consensus.share(&squared_correction_, 1);
  problem_.consensus.agree();
  evaluation_valid_ = true;
}

void MultiplierSystem::start(N_Vector u) {
  double* multipliers = NV_DATA_S(u);
  for (std::size_t m = 0; m < guess_.size(); ++m) multipliers[m] = guess_[m];
}

double MultiplierSystem::residual(N_Vector u, N_Vector f) {
  const double* multipliers = NV_DATA_S(u);
  bool known = evaluation_valid_;
  for (std::size_t m = 0; m < evaluated_.size(); ++m) {
    if (!std::isfinite(multipliers[m])) return std::numeric_limits<double>::infinity();
    known = known && multipliers[m] == evaluated_[m];
  }
  if (!known) move_to(multipliers);
  const double* weights = manifold_.linearization().weights();
  const double* defects = manifold_.defects();
  double* scaled = NV_DATA_S(f);
  double error = 0;
  for (std::size_t m = 0; m < evaluated_.size(); ++m) {
    scaled[m] = defects[m] * weights[m];
    error = std::max(error, std::abs(scaled[m]));
  }
  return error;
}

void MultiplierSystem::solve_linear(N_Vector b, N_Vector x) {
  const double* scaled = NV_DATA_S(b);
  for (int m = 0; m < problem_.count(); ++m) work_[m] = scaled[m] * manifold_.tolerance()[m];
  manifold_.linearization().solve(work_.data(), NV_DATA_S(x));
}

void MultiplierSystem::correct(N_Vector /*f*/, N_Vector u) {
  manifold_.linearization().solve(manifold_.defects(), work_.data());
  double* multipliers = NV_DATA_S(u);
  for (std::size_t m = 0; m < work_.size(); ++m) multipliers[m] -= work_[m];
}

void MultiplierSystem::refresh_jacobian() {
  manifold_.linearization().factor_at(t_, moved_ ? z_ : y_, manifold_.values().data());
}

}  // namespace arkproj
