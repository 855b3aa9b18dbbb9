#pragma once

#include <Eigen/LU>

#include "kinsol_adapters/handles.hpp"
#include "kinsol_adapters/system.hpp"

namespace kinsol_adapters {

// Like factors.solve(b), which allocates from Eigen 5 on.
inline void solve_lu(const Eigen::PartialPivLU<Eigen::MatrixXd>& factors, const Eigen::VectorXd& b,
                     Eigen::Ref<Eigen::VectorXd> x) {
  x.noalias() = factors.permutationP() * b;
  factors.matrixLU().triangularView<Eigen::UnitLower>().solveInPlace(x);
  factors.matrixLU().triangularView<Eigen::Upper>().solveInPlace(x);
}

// The LU factors of a difference Jacobian, for few unknowns in a stacked vector of host arrays.
class DenseJacobian {
 public:
  explicit DenseJacobian(N_Vector model);

  // f is F(u).
  void factor(System& system, N_Vector u, N_Vector f);
  void solve(N_Vector b, N_Vector x);

 private:
  Vector shifted_, shifted_residual_;
  Eigen::VectorXd point_, residual_, column_;
  Eigen::MatrixXd matrix_;
  Eigen::PartialPivLU<Eigen::MatrixXd> factors_;
};

}  // namespace kinsol_adapters
