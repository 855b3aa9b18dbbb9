#pragma once

#include <memory>
#include <vector>

#include "arkode_projection/vectors/sparse_rows.hpp"
#include "kinsol_adapters/klu_solver.hpp"

namespace arkproj {

// The matrix left W^-1 right^T, with its diagonal raised by the share `damping`.
struct SparseFactors {
  const double* left;  // values by rows
  const double* right;
  const double* mobility;  // may be null
  double damping;

  double mobility_of(sunindextype column) const {
    return mobility == nullptr ? 1 : mobility[column];
  }
};

// The sparse matrix G W^-1 A^T, for G and A of one pattern, and its factors. It is scaled to a unit
// diagonal and shifted by a trace, which lets redundant rows share their correction.
class NormalMatrix {
 public:
  // Far above the round-off of the entries, and below the least eigenvalue of a million-link chain.
  static constexpr double kShift = 1e-13;

  // For these rows of the pattern, which share no column with the others. They must outlive it.
  NormalMatrix(const SparseRows& pattern, const std::vector<int>& rows, sunindextype width,
               SUNContext context);

  // Returns false if it is singular.
  bool factor(const SparseRows& pattern, const SparseFactors& factors);
  // Writes the matrix that was factored. Restoring it gives the same factors again.
  void save(std::vector<double>& entries) const;
  bool restore(const std::vector<double>& entries);
  // x may be b.
  void solve(const double* b, double* x);

  // 1 / sqrt(diagonal entry m), or 0 for an empty row.
  double scale(sunindextype m) const { return scale_[m]; }
  sunindextype rank() const;
  bool nearly_singular() const;

 private:
  template <bool Symmetric>
  void assemble(const SparseRows& pattern, const SparseFactors& factors);

  const std::vector<int>& rows_;
  std::vector<sunindextype> column_starts_, column_rows_, column_sources_;
  std::vector<sunindextype> next_upper_;  // per row, its first entry that is still to be filled
  std::vector<double> scale_;
  std::vector<double> lower_, upper_;  // one row and one column in the making; otherwise zero
  std::unique_ptr<kinsol_adapters::KluSolver> klu_;
};

}  // namespace arkproj
