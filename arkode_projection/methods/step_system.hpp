#pragma once

#include <limits>
#include <optional>

#include "arkode_projection/error.hpp"
#include "arkode_projection/invariants/problem.hpp"
#include "arkode_projection/options.hpp"
#include "kinsol_adapters/solver.hpp"

namespace arkproj {

// A System whose callbacks may refuse a trial state. The solver may recover from that; if it does
// not, the refusal is the cause to report.
class StepSystem : public kinsol_adapters::System {
 public:
  double evaluate(N_Vector u, N_Vector f) final {
    try {
      return residual(u, f);
    } catch (const Error& error) {
      if (!error.recoverable()) throw;
      refusal_ = error;
      return std::numeric_limits<double>::infinity();
    }
  }

  kinsol_adapters::Result solve_with(kinsol_adapters::Solver& solver, Summary& summary) {
    refusal_.reset();
    const kinsol_adapters::Result result = solver.solve();
    summary.iterations += result.iterations;
    summary.kinsol_calls += result.kinsol_calls;
    return result;
  }

  void rethrow_refusal() const {
    if (refusal_) throw Error(*refusal_);
  }

 protected:
  // As evaluate, but it throws where F is not defined.
  virtual double residual(N_Vector u, N_Vector f) = 0;

 private:
  std::optional<Error> refusal_;
};

inline kinsol_adapters::Settings solver_settings(const Options& options,
                                                 kinsol_adapters::Linearization linearization,
                                                 int max_frozen_corrections) {
  using kinsol_adapters::Strategy;
  const Strategy strategy =
      options.solver == Solver::kAuto
          ? Strategy::kAuto
          : (options.solver == Solver::kNewton ? Strategy::kNewton : Strategy::kAnderson);
  return {strategy, linearization, options.anderson_depth, options.max_iterations,
          max_frozen_corrections};
}

}  // namespace arkproj
