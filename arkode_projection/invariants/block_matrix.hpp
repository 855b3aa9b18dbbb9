#pragma once

#include <cmath>
#include <memory>
#include <vector>

#include "arkode_projection/invariants/blocks.hpp"
#include "arkode_projection/invariants/normal_matrix.hpp"
#include "arkode_projection/vectors/vector_space.hpp"

namespace arkproj {

// G W^-1 A^T for sparse G and A of one pattern, block by block. A single row needs one division, a
// small block has dense factors, and the large ones share one NormalMatrix.
class BlockMatrix {
 public:
  // `blocks` must outlive it.
  BlockMatrix(const SparseRows& pattern, const Blocks& blocks, VectorSpace& space,
              SUNContext context);

  // Null if there are none. Factor them first.
  NormalMatrix* large_blocks() const { return large_.get(); }
  // Returns false if one is singular.
  bool factor_small_blocks(const SparseRows& pattern, const SparseFactors& factors);
  // x may be b.
  void solve(const double* b, double* x);
  bool is_diagonal() const { return blocks_.count() == static_cast<int>(diagonal_.size()); }
  // For a row that is a block.
  double solve_row(int m, double b) const {
    return diagonal_[m] != 0 ? b / (damped_ * diagonal_[m]) : 0;
  }
  // Instead of factor, for a diagonal matrix: the caller writes it here.
  double* set_diagonal() {
    damped_ = 1;
    return diagonal_.data();
  }

  // 1 / sqrt(diagonal entry m), or 0 for an empty row.
  double scale(int m) const {
    return diagonal_[m] != 0 ? 1 / std::sqrt(std::abs(diagonal_[m])) : 0;
  }
  int rank() const;
  bool nearly_singular() const;

 private:
  bool factor_small(int block, const SparseRows& pattern, const SparseFactors& factors,
                    double* scratch, double* lu, int* order);
  void solve_small(int block, const double* lu, const int* order, const double* b, double* x) const;

  const Blocks& blocks_;
  VectorSpace& space_;
  std::vector<double> diagonal_;
  std::vector<double> small_factors_;
  std::vector<int> small_orders_;
  double damped_ = 1;
  int lost_rank_ = 0;  // by the rows of small blocks that depend on others
  bool weak_ = false;
  std::vector<int> large_rows_;
  std::vector<double> large_work_;
  std::unique_ptr<NormalMatrix> large_;
};

}  // namespace arkproj
