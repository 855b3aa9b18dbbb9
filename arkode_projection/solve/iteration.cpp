#include "arkode_projection/solve/iteration.hpp"

#include <cmath>
#include <limits>
#include <utility>

#include "arkode_projection/parts/method_traits.hpp"
#include "arkode_projection/solve/judge.hpp"
#include "kinsol_adapters/kinsol_iteration.hpp"

namespace arkproj {
namespace {

constexpr double kInfinity = std::numeric_limits<double>::infinity();
// Frozen updates go on while every two of them shrink the error by this factor, and no one raises
// it by that.
constexpr double kUsefulContraction = 0.3;
constexpr double kDivergence = 4;
// About as many frozen updates as Newton's method would cost.
constexpr int kUpdatesOfMultipliers = 8;
constexpr int kUpdatesOfState = 40;
// Newton forms a dense Jacobian for at most this many unknowns.
constexpr sunindextype kDenseLength = 100;
// KINSOL's vectors for a larger system wait until they are needed.
constexpr sunindextype kEagerLength = 1000;

}  // namespace

Iteration::Iteration(Toolkit tools, Equation& equation, const Options& options)
    : summary_(tools.summary),
      equation_(equation),
      unknowns_(equation.make_unknowns()),
      residual_(N_VClone(unknowns_)) {
  using kinsol_adapters::Linearization, kinsol_adapters::Strategy;
  const bool multipliers_only = MethodTraits(options).fixed_direction;
  const sunindextype length = N_VGetLength(unknowns_);
  const bool dense = has_elements(tools.space.shape()) && length <= kDenseLength;
  settings_ = {options.solver == Solver::kAnderson ? Strategy::kAnderson : Strategy::kNewton,
               multipliers_only ? Linearization::kSystem
                                : (dense ? Linearization::kDense : Linearization::kKrylov),
               options.anderson_depth, options.max_iterations};
  const int worthwhile = multipliers_only ? kUpdatesOfMultipliers : kUpdatesOfState;
  most_updates_ =
      options.solver == Solver::kAuto ? std::min(worthwhile, options.max_iterations) : 0;
  if (most_updates_ == 0 || length <= kEagerLength) kinsol();
}

Iteration::~Iteration() = default;

kinsol_adapters::KinsolIteration& Iteration::kinsol() {
  System& system = *this;
  if (!kinsol_)
    kinsol_ = std::make_unique<kinsol_adapters::KinsolIteration>(system, unknowns_, settings_);
  return *kinsol_;
}

template <class Evaluation>
double Iteration::error_of(Evaluation evaluation) {
  try {
    const Residual residual = evaluation();
    if (residual.state == 0) return residual.invariants;
    return std::max(residual.invariants, residual.state / tolerance_.aim);
  } catch (const Error& error) {
    if (!error.recoverable()) throw;
    refusal_ = error;
    return kInfinity;
  }
}

double Iteration::evaluate(N_Vector u, N_Vector f) {
  return error_of([&] { return equation_.evaluate(u, f); });
}

double Iteration::noise_level() const {
  return std::max(kLoosestDefect, tolerance_.noise / tolerance_.aim);
}

[[gnu::flatten]] Attempt Iteration::solve(StateTolerance tolerance) {
  tolerance_ = tolerance;
  refusal_.reset();
  return converge(error_of([&] { return equation_.start(unknowns_, residual_); }));
}

std::optional<Attempt> Iteration::solve_if_fast() {
  refusal_.reset();
  const double before = error_of([&] { return equation_.start(unknowns_, residual_); });
  const double after = error_of([&] { return equation_.update(unknowns_, residual_); });
  ++summary_.iterations;
  // New factors cost about as much as two more updates.
  if (judge(after * std::pow(after / before, 2)) != Grade::kGood) return std::nullopt;
  return converge(after);
}

Attempt Iteration::converge(double error) {
  const double first_error = error;
  double previous = kInfinity;
  int updates = 0;
  while (judge(error) != Grade::kGood && error < kInfinity && updates < most_updates_) {
    const double two_back = std::exchange(previous, error);
    error = error_of([&] { return equation_.update(unknowns_, residual_); });
    ++updates;
    if (error > kUsefulContraction * two_back || error > kDivergence * previous) break;
  }
  summary_.iterations += updates;
  if (judge(error) == Grade::kGood && most_updates_ > 0) return {{true, error, updates}};
  return go_on_with_kinsol(first_error, error, updates);
}

[[gnu::noinline]] Attempt Iteration::go_on_with_kinsol(double first_error, double error,
                                                       int updates) {
  Attempt attempt{{false, error, updates}};
  if (updates < settings_.max_iterations) {
    if (attempt.error > first_error)
      attempt.error = error_of([&] { return equation_.start(unknowns_, residual_); });
    equation_.expose(unknowns_, residual_);
    kinsol().solve(unknowns_, residual_, attempt);
  }
  summary_.iterations += attempt.iterations - updates;
  summary_.kinsol_calls += attempt.kinsol_calls;
  if (!attempt.converged && refusal_) attempt.refusal = &*refusal_;
  return attempt;
}

}  // namespace arkproj
