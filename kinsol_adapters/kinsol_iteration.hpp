#pragma once

#include <exception>
#include <memory>

#include "kinsol_adapters/dense_jacobian.hpp"
#include "kinsol_adapters/handles.hpp"
#include "kinsol_adapters/system.hpp"

namespace kinsol_adapters {

// Runs KINSOL's Newton or Anderson iteration on a System. KINSOL's own stopping tests and return
// flags are not trusted: each iterate is judged by the system, and the best one is kept.
class KinsolIteration {
 public:
  KinsolIteration(System& system, N_Vector model, const Settings& settings);

  // Goes on from the system's last evaluation, which was at u and gave f and result.error. It
  // overwrites u and f. On success, the system's last evaluation was at the solution.
  void solve(N_Vector u, N_Vector f, Result& result);

 private:
  struct FreeKinsol {
    void operator()(void* memory) const;
  };

  void create_kinsol();
  void attach_direct_solver();
  void attach_krylov_solver();
  void run(N_Vector u);
  int evaluate(N_Vector u, N_Vector f);
  int multiply_by_jacobian(N_Vector u, N_Vector v, N_Vector product);
  void note_iterate(N_Vector u, double error);
  int patience() const;
  void update_jacobian(N_Vector u, N_Vector f);
  template <class Action>
  static int guarded(void* data, Action action) noexcept;

  System& system_;
  Settings settings_;
  bool anderson_;
  Context context_;
  Vector best_;
  Vector scale_;
  Vector shifted_;
  Matrix no_matrix_;
  LinearSolver linear_solver_;
  std::unique_ptr<DenseJacobian> dense_;
  std::unique_ptr<void, FreeKinsol> kinsol_;

  Result* result_ = nullptr;
  N_Vector residual_ = nullptr;        // KINSOL's vector, which holds F at the current iterate
  N_Vector first_residual_ = nullptr;  // the caller's f, until KINSOL has asked for it
  double first_error_ = 0;
  std::exception_ptr exception_;
  bool stopped_ = false;
  bool at_first_guess_ = false;
  bool best_is_current_ = false;
  int stalls_ = 0;
  double error_at_last_setup_ = 0;
};

}  // namespace kinsol_adapters
