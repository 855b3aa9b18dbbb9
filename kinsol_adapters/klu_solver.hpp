#pragma once

#include <vector>

#include "kinsol_adapters/handles.hpp"

namespace kinsol_adapters {

// A square sparse matrix with a fixed pattern, and its factors by SUNDIALS's KLU solver. The
// pattern is analysed once. Entries are stored by rows.
class KluSolver {
 public:
  // Whether SUNDIALS was built with KLU. Without it, factor() fails.
  static bool available();

  // Pivots `on_diagonal` suit a matrix that is scaled already, and nearly positive definite. Its
  // factors then do not depend on the pivots that an earlier one chose.
  KluSolver(const std::vector<sunindextype>& row_starts, const std::vector<sunindextype>& columns,
            SUNContext context, bool on_diagonal = false);

  const sunindextype* row_starts() const;
  const sunindextype* columns() const;
  double* values();

  // Returns false if the matrix is singular.
  bool factor();
  // x may be b.
  void solve(const double* b, double* x);
  // How many pivots of the last factorisation are smaller than `size`.
  sunindextype count_pivots_below(double size) const;

 private:
  sunindextype size_;
  Matrix matrix_;
  Vector view_;
  LinearSolver solver_;
};

}  // namespace kinsol_adapters
