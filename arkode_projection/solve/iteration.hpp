#pragma once

#include <memory>
#include <optional>

#include "arkode_projection/equations/equation.hpp"
#include "arkode_projection/error.hpp"
#include "kinsol_adapters/system.hpp"

namespace kinsol_adapters {
class KinsolIteration;
}

namespace arkproj {

// How closely the equation for z is solved.
struct StateTolerance {
  double aim = 1;
  double noise = 0;  // enough once the iteration stalls
};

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

  Attempt solve(StateTolerance tolerance);
  // For the factors of an earlier step. It gives up after one update unless they converge fast.
  std::optional<Attempt> solve_if_fast();
  void reserve() { kinsol(); }

 private:
  double evaluate(N_Vector u, N_Vector f) override;
  double noise_level() const override;
  void solve_linear(N_Vector b, N_Vector x) override { equation_.solve_linear(b, x); }
  void refresh_jacobian() override { equation_.refresh_jacobian(); }

  template <class Evaluation>
  double error_of(Evaluation evaluation);
  Attempt converge(double error);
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

}  // namespace arkproj
