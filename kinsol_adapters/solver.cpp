#include "kinsol_adapters/solver.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

#include "kinsol_adapters/kinsol_iteration.hpp"

namespace kinsol_adapters {
namespace {

// KINSOL's vectors for a larger system are allocated only if kAuto comes to need them.
constexpr sunindextype kEagerLength = 1000;
// Frozen corrections go on while every two of them shrink the error by this factor.
constexpr double kUsefulContraction = 0.3;

}  // namespace

Solver::Solver(System& system, N_Vector model, const Settings& settings)
    : system_(system), settings_(settings), unknowns_(N_VClone(model)), residual_(N_VClone(model)) {
  if (settings.strategy != Strategy::kAuto || N_VGetLength(model) <= kEagerLength) kinsol();
}

Solver::~Solver() = default;

KinsolIteration& Solver::kinsol() {
  if (!kinsol_) kinsol_ = std::make_unique<KinsolIteration>(system_, unknowns_, settings_);
  return *kinsol_;
}

Result Solver::solve() {
  Result result;
  system_.start(unknowns_);
  if (settings_.strategy == Strategy::kAuto && correct_with_frozen_jacobian(result)) return result;
  if (result.iterations < settings_.max_iterations) kinsol().solve(unknowns_, residual_, result);
  return result;
}

bool Solver::correct_with_frozen_jacobian(Result& result) {
  const int limit = std::min(settings_.max_frozen_corrections, settings_.max_iterations);
  const double first = system_.evaluate(unknowns_, residual_);
  double error = first;
  double previous = std::numeric_limits<double>::infinity();
  while (error > 1 && std::isfinite(error) && result.iterations < limit) {
    const double two_back = previous;
    previous = error;
    system_.correct(residual_, unknowns_);
    error = system_.evaluate(unknowns_, residual_);
    ++result.iterations;
    if (error > kUsefulContraction * two_back || error > 4 * previous) break;
  }
  result.error = error;
  result.converged = error <= 1;
  if (!result.converged && error > first) system_.start(unknowns_);
  return result.converged;
}

}  // namespace kinsol_adapters
