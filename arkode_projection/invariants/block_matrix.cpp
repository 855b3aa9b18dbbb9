#include "arkode_projection/invariants/block_matrix.hpp"

#include <Eigen/LU>
#include <algorithm>
#include <array>
#include <cmath>

#include "arkode_projection/invariants/tolerances.hpp"

namespace arkproj {
namespace {

// Beyond this many rows, a block's sparsity usually outweighs KLU's overhead.
constexpr int kLargestSmallBlock = 12;
// A dependent row's pivot is the shift times the number of rows that it depends on.
constexpr double kDependentPivot = 400 * NormalMatrix::kShift;

using SmallMatrix = Eigen::Matrix<double, Eigen::Dynamic, Eigen::Dynamic, 0, kLargestSmallBlock,
                                  kLargestSmallBlock>;

double inverse_or_zero(double value) { return std::abs(value) > 0 ? 1 / value : 0; }

double diagonal_entry(const SparseRows& pattern, const SparseFactors& factors, int m) {
  double sum = 0;
  pattern.indexed().each_entry(m, [&](auto k, auto c) {
    sum += factors.left[k] * factors.mobility_of(c) * factors.right[k];
  });
  return sum;
}

}  // namespace

BlockMatrix::BlockMatrix(const SparseRows& pattern, const Blocks& blocks, VectorSpace& space,
                         SUNContext context)
    : blocks_(blocks), space_(space), diagonal_(pattern.rows(), 0.0) {
  std::size_t entries = 0;
  std::size_t rows = 0;
  for (int block = 0; block < blocks.count(); ++block) {
    const int size = blocks.size(block);
    if (size > kLargestSmallBlock) {
      for (int k = 0; k < size; ++k) large_rows_.push_back(blocks.row(block, k));
    } else if (size > 1) {
      entries += static_cast<std::size_t>(size) * (size + 1);
      rows += size;
    }
  }
  small_factors_.resize(entries);
  small_orders_.resize(rows);
  if (large_rows_.empty()) return;
  std::sort(large_rows_.begin(), large_rows_.end());
  if (large_rows_.size() < diagonal_.size()) large_work_.resize(large_rows_.size());
  large_ = std::make_unique<NormalMatrix>(pattern, large_rows_, space.length(), context);
}

bool BlockMatrix::factor_small_blocks(const SparseRows& pattern, const SparseFactors& factors) {
  lost_rank_ = 0;
  weak_ = false;
  const Borrowed scratch = space_.borrow();
  double* elements = N_VGetArrayPointer(scratch);
  if (!small_factors_.empty()) std::fill_n(elements, space_.length(), 0.0);
  double* lu = small_factors_.data();
  int* order = small_orders_.data();
  for (int block = 0; block < blocks_.count(); ++block) {
    const std::ptrdiff_t size = blocks_.size(block);
    if (size == 1) {
      const int m = blocks_.row(block, 0);
      diagonal_[m] = diagonal_entry(pattern, factors, m);
    } else if (size <= kLargestSmallBlock) {
      if (!factor_small(block, pattern, factors, elements, lu, order)) return false;
      lu += size * (size + 1);
      order += size;
    }
  }
  damped_ = 1 + factors.damping;
  for (std::size_t k = 0; k < large_rows_.size(); ++k)
    diagonal_[large_rows_[k]] =
        inverse_or_zero(std::pow(large_->scale(static_cast<sunindextype>(k)), 2));
  return true;
}

// As in NormalMatrix, the block is scaled to a unit diagonal and shifted by a trace. `lu` gets the
// factors, and then the scales. `scratch` is zero before and after.
bool BlockMatrix::factor_small(int block, const SparseRows& pattern, const SparseFactors& factors,
                               double* scratch, double* lu, int* order) {
  const Eigen::Index size = blocks_.size(block);
  const auto each_entry = [&](Eigen::Index i, auto action) {
    pattern.indexed().each_entry(blocks_.row(block, static_cast<int>(i)), action);
  };
  SmallMatrix matrix = SmallMatrix::Zero(size, size);
  Eigen::Map<Eigen::VectorXd> scales(lu + size * size, size);
  for (Eigen::Index j = 0; j < size; ++j) {
    each_entry(j, [&](auto k, auto c) { scratch[c] += factors.mobility_of(c) * factors.right[k]; });
    for (Eigen::Index i = 0; i < size; ++i)
      each_entry(i, [&](auto k, auto c) { matrix(i, j) += factors.left[k] * scratch[c]; });
    each_entry(j, [&](auto /*k*/, auto c) { scratch[c] = 0; });
    diagonal_[blocks_.row(block, static_cast<int>(j))] = matrix(j, j);
    scales[j] = std::sqrt(std::abs(inverse_or_zero(matrix(j, j))));
  }
  matrix = scales.asDiagonal() * matrix * scales.asDiagonal();
  for (Eigen::Index j = 0; j < size; ++j)
    matrix(j, j) += scales[j] > 0 ? NormalMatrix::kShift + factors.damping : 1;
  const Eigen::PartialPivLU<SmallMatrix> factored(matrix);
  Eigen::Map<Eigen::MatrixXd>(lu, size, size) = factored.matrixLU();
  std::copy_n(factored.permutationP().indices().data(), size, order);
  const auto pivots = factored.matrixLU().diagonal().array().abs();
  lost_rank_ += static_cast<int>((pivots < kDependentPivot).count());
  weak_ = weak_ || (pivots < Independence::kFirm).any();
  return (pivots > 0).all();
}

void BlockMatrix::solve_small(int block, const double* lu, const int* order, const double* b,
                              double* x) const {
  const std::ptrdiff_t size = blocks_.size(block);
  const double* scales = lu + size * size;
  std::array<double, kLargestSmallBlock> v{};
  for (int i = 0; i < size; ++i) v[order[i]] = scales[i] * b[blocks_.row(block, i)];
  for (int j = 0; j < size; ++j)
    for (int i = j + 1; i < size; ++i) v[i] -= lu[j * size + i] * v[j];
  for (auto j = static_cast<int>(size) - 1; j >= 0; --j) {
    v[j] /= lu[j * size + j];
    for (int i = 0; i < j; ++i) v[i] -= lu[j * size + i] * v[j];
    x[blocks_.row(block, j)] = scales[j] * v[j];
  }
}

void BlockMatrix::solve(const double* b, double* x) {
  if (large_ && large_work_.empty()) return large_->solve(b, x);
  const double* lu = small_factors_.data();
  const int* order = small_orders_.data();
  for (int block = 0; block < blocks_.count(); ++block) {
    const std::ptrdiff_t size = blocks_.size(block);
    if (size == 1) {
      const int m = blocks_.row(block, 0);
      x[m] = solve_row(m, b[m]);
    } else if (size <= kLargestSmallBlock) {
      solve_small(block, lu, order, b, x);
      lu += size * (size + 1);
      order += size;
    }
  }
  if (!large_) return;
  for (std::size_t k = 0; k < large_rows_.size(); ++k) large_work_[k] = b[large_rows_[k]];
  large_->solve(large_work_.data(), large_work_.data());
  for (std::size_t k = 0; k < large_rows_.size(); ++k) x[large_rows_[k]] = large_work_[k];
}

int BlockMatrix::rank() const {
  auto rank =
      static_cast<int>(diagonal_.size() - std::count(diagonal_.begin(), diagonal_.end(), 0.0));
  for (const int m : large_rows_) rank -= diagonal_[m] != 0 ? 1 : 0;
  return rank - lost_rank_ + (large_ ? static_cast<int>(large_->rank()) : 0);
}

bool BlockMatrix::nearly_singular() const { return weak_ || (large_ && large_->nearly_singular()); }

}  // namespace arkproj
