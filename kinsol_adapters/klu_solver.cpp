#include "kinsol_adapters/klu_solver.hpp"

#include <nvector/nvector_serial.h>
#include <sunmatrix/sunmatrix_sparse.h>
#ifdef ARKPROJ_HAVE_KLU
#include <sunlinsol/sunlinsol_klu.h>
#endif

#include <algorithm>
#include <cmath>

namespace kinsol_adapters {

KluSolver::KluSolver(const std::vector<sunindextype>& row_starts,
                     const std::vector<sunindextype>& columns, SUNContext context,
                     [[maybe_unused]] bool on_diagonal)
    : size_(static_cast<sunindextype>(row_starts.size()) - 1),
      matrix_(SUNSparseMatrix(size_, size_, row_starts.back(), CSR_MAT, context)),
      view_(N_VNewEmpty_Serial(size_, context)) {
  std::copy(row_starts.begin(), row_starts.end(), SUNSparseMatrix_IndexPointers(matrix_));
  std::copy(columns.begin(), columns.end(), SUNSparseMatrix_IndexValues(matrix_));
  // Solves run in place, so the solver's copy of its right-hand side would be a wasted pass.
  view_->ops->nvscale = [](double, N_Vector, N_Vector) {};
#ifdef ARKPROJ_HAVE_KLU
  solver_ = LinearSolver(SUNLinSol_KLU(view_, matrix_, context));
  // AMD suits the symmetric patterns met here.
  SUNLinSol_KLUSetOrdering(solver_, 0);
  if (!on_diagonal) return;
  SUNLinSol_KLUGetCommon(solver_)->scale = -1;
  SUNLinSol_KLUGetCommon(solver_)->tol = 0;
#endif
}

const sunindextype* KluSolver::row_starts() const { return SUNSparseMatrix_IndexPointers(matrix_); }
const sunindextype* KluSolver::columns() const { return SUNSparseMatrix_IndexValues(matrix_); }
double* KluSolver::values() { return SUNSparseMatrix_Data(matrix_); }

bool KluSolver::factor() {
  if (solver_ == nullptr) return false;
  if (SUNLinSolSetup(solver_, matrix_) == 0) return true;
  // The pivot order of an earlier matrix may be all that is wrong.
  SUNLinSolInitialize(solver_);
  return SUNLinSolSetup(solver_, matrix_) == 0;
}

void KluSolver::solve(const double* b, double* x) {
  if (x != b) std::copy_n(b, size_, x);
  N_VSetArrayPointer(x, view_);
  SUNLinSolSolve(solver_, matrix_, view_, view_, 0);
}

#ifdef ARKPROJ_HAVE_KLU

bool KluSolver::available() { return true; }

sunindextype KluSolver::count_pivots_below(double size) const {
  const auto* factors = SUNLinSol_KLUGetNumeric(solver_);
  if (factors == nullptr) return 0;
  const auto* pivots = static_cast<const double*>(factors->Udiag);
  return static_cast<sunindextype>(
      std::count_if(pivots, pivots + size_, [=](double pivot) { return std::abs(pivot) < size; }));
}

#else

bool KluSolver::available() { return false; }

sunindextype KluSolver::count_pivots_below(double /*size*/) const { return 0; }

#endif

}  // namespace kinsol_adapters
