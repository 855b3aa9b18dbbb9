#pragma once

#include <sundials/sundials_nvector.h>

#include <limits>

namespace kinsol_adapters {

enum class Strategy { kNewton, kAnderson };

// Where Newton's method gets its Jacobian.
enum class Linearization {
  kSystem,  // System::solve_linear and System::refresh_jacobian
  kDense,   // differences and LU; the unknowns must be a stacked vector of host arrays
  kKrylov   // matrix-free GMRES
};

struct Settings {
  Strategy strategy = Strategy::kNewton;
  Linearization linearization = Linearization::kSystem;
  int anderson_depth = 0;
  int max_iterations = 0;
};

struct Result {
  bool converged = false;
  double error = std::numeric_limits<double>::infinity();
  int iterations = 0;
  int kinsol_calls = 0;
};

// A square system F(u) = 0 with an approximate Jacobian J. The system, not KINSOL, says when it is
// solved. Its functions may throw; the exception reaches the caller without crossing KINSOL.
class System {
 public:
  virtual ~System() = default;

  // Sets f = F(u) and returns the error in units of the tolerance, so at most 1 means solved.
  // Returns infinity where F is not defined.
  virtual double evaluate(N_Vector u, N_Vector f) = 0;
  // The error that round-off may explain, and that is accepted once the iteration stalls.
  virtual double noise_level() const = 0;
  // x = J^-1 b.
  virtual void solve_linear(N_Vector b, N_Vector x) = 0;
  // Brings J up to date with the u last evaluated.
  virtual void refresh_jacobian() {}
};

}  // namespace kinsol_adapters
