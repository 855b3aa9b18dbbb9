#pragma once

#include <limits>
#include <memory>
#include <optional>
#include <utility>

#include "arkode_projection/error.hpp"
#include "arkode_projection/solve/acceptance.hpp"
#include "kinsol_adapters/settings.hpp"
#include "kinsol_adapters/system.hpp"

namespace kinsol_adapters {
class KinsolIteration;
}

namespace arkproj {

struct Attempt : kinsol_adapters::Result {
  // A callback's refusal of a trial state. If the solve has failed, that is the cause to report.
  // It lasts until the next solve.
  const Error* refusal = nullptr;
};

// Solves an Equation again and again, without allocating: by updates with a frozen Jacobian while
// they pay, and then with KINSOL. On success the equation's last evaluation is the solution.
class Iteration final : private kinsol_adapters::System {
 public:
  Iteration(Toolkit tools, Equation& equation, const Options& options);
  ~Iteration() override;

  // `Kind` is the class of the constructor's equation, or a base of it.
  template <class Kind>
  Attempt solve(Kind& equation, const StateTolerance& tolerance);
  // For the factors of an earlier step. It gives up after one update unless they converge fast.
  std::optional<Attempt> solve_if_fast();
  void reserve() { kinsol(); }

 private:
  static constexpr double kInfinity = std::numeric_limits<double>::infinity();
  // Frozen updates go on while every two of them shrink the error by this factor, and no one raises
  // it by that.
  static constexpr double kUsefulContraction = 0.3;
  static constexpr double kDivergence = 4;

  double evaluate(N_Vector u, N_Vector f) override;
  double noise_level() const override;
  void solve_linear(N_Vector b, N_Vector x) override { equation_.solve_linear(b, x); }
  void refresh_jacobian() override { equation_.refresh_jacobian(); }

  template <class Evaluation>
  double error_of(Evaluation evaluation);
  // For use inside a catch block.
  void note_refusal(const Error& error);
  template <class Kind>
  Attempt converge(Kind& equation, double error);
  Attempt go_on_with_kinsol(double first_error, double error, int updates);
  kinsol_adapters::KinsolIteration& kinsol();

  Summary& summary_;
  Equation& equation_;
  Vector unknowns_, residual_;
  kinsol_adapters::Settings settings_;
  int most_updates_;  // zero if the user has asked for KINSOL
  std::unique_ptr<kinsol_adapters::KinsolIteration> kinsol_;
  StateTolerance tolerance_;
  std::optional<Error> refusal_;
};

template <class Evaluation>
double Iteration::error_of(Evaluation evaluation) {
  try {
    const Residual residual = evaluation();
    if (residual.state == 0) return residual.invariants;
    return std::max(residual.invariants, residual.state / tolerance_.aim);
  } catch (const Error& error) {
    note_refusal(error);
    return kInfinity;
  }
}

template <class Kind>
Attempt Iteration::solve(Kind& equation, const StateTolerance& tolerance) {
  tolerance_ = tolerance;
  refusal_.reset();
  return converge(equation, error_of([&] { return equation.start(unknowns_, residual_); }));
}

template <class Kind>
Attempt Iteration::converge(Kind& equation, double error) {
  const double first_error = error;
  double previous = kInfinity;
  int updates = 0;
  while (error > 1 && error < kInfinity && updates < most_updates_) {
    const double two_back = std::exchange(previous, error);
    error = error_of([&] { return equation.update(unknowns_, residual_); });
    ++updates;
    if (error <= 1 || error > kUsefulContraction * two_back || error > kDivergence * previous)
      break;
  }
  summary_.iterations += updates;
  if (error <= 1 && most_updates_ > 0) return {{true, error, updates}};
  return go_on_with_kinsol(first_error, error, updates);
}

}  // namespace arkproj
