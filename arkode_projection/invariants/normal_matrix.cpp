#include "arkode_projection/invariants/normal_matrix.hpp"

#include <cmath>
#include <limits>
#include <utility>

#include "arkode_projection/failure.hpp"

namespace arkproj {
namespace {

// Far above the round-off of the entries, and below the least eigenvalue of a million-link chain.
constexpr double kShift = 1e-13;

}  // namespace

NormalMatrix::NormalMatrix(const SparseRows& pattern, sunindextype width, SUNContext context)
    : scale_(pattern.rows(), 0.0), row_(pattern.rows(), 0.0) {
  const auto& starts = pattern.row_starts();
  const auto& columns = pattern.columns();
  transpose_pattern(starts, columns, width, column_starts_, column_rows_, column_sources_);

  // Row m meets every row with which it shares a column. Its diagonal entry stands first.
  std::vector<sunindextype> new_starts{0};
  std::vector<sunindextype> neighbours;
  std::vector<sunindextype> seen_by(pattern.rows(), -1);
  for (sunindextype m = 0; m < pattern.rows(); ++m) {
    neighbours.push_back(m);
    seen_by[m] = m;
    for (sunindextype k = starts[m]; k < starts[m + 1]; ++k) {
      for (sunindextype e = column_starts_[columns[k]]; e < column_starts_[columns[k] + 1]; ++e) {
        if (std::exchange(seen_by[column_rows_[e]], m) != m) neighbours.push_back(column_rows_[e]);
      }
    }
    if (neighbours.size() > static_cast<std::size_t>(std::numeric_limits<int>::max() / 4)) {
      fail(ARKPROJ_MEM_FAIL,
           "too many constraints share a component for their system to be sparse");
    }
    new_starts.push_back(static_cast<sunindextype>(neighbours.size()));
  }
  klu_ = std::make_unique<kinsol_adapters::KluSolver>(new_starts, neighbours, context);
  klu_->skip_scaling();
}

bool NormalMatrix::factor(const SparseRows& pattern, const double* left, const double* right,
                          const double* mobility) {
  const sunindextype* starts = pattern.row_starts().data();
  const sunindextype* columns = pattern.columns().data();
  const sunindextype* own_starts = klu_->row_starts();
  const sunindextype* neighbours = klu_->columns();
  double* values = klu_->values();
  double* row = row_.data();
  empty_rows_ = 0;
  for (sunindextype m = 0; m < pattern.rows(); ++m) {
    for (sunindextype k = starts[m]; k < starts[m + 1]; ++k) {
      const sunindextype i = columns[k];
      const double entry = mobility == nullptr ? left[k] : left[k] * mobility[i];
      for (sunindextype e = column_starts_[i]; e < column_starts_[i + 1]; ++e) {
        row[column_rows_[e]] += entry * right[column_sources_[e]];
      }
    }
    const double diagonal = std::abs(row[m]);
    scale_[m] = diagonal > 0 ? 1 / std::sqrt(diagonal) : 0;
    empty_rows_ += diagonal > 0 ? 0 : 1;
    for (sunindextype k = own_starts[m]; k < own_starts[m + 1]; ++k) {
      values[k] = std::exchange(row[neighbours[k]], 0.0);
    }
  }
  for (sunindextype m = 0; m < pattern.rows(); ++m) {
    for (sunindextype k = own_starts[m]; k < own_starts[m + 1]; ++k) {
      values[k] = values[k] * scale_[m] * scale_[neighbours[k]];
    }
    values[own_starts[m]] += scale_[m] > 0 ? kShift : 1;
  }
  return klu_->factor();
}

void NormalMatrix::solve(const double* b, double* x) {
  for (std::size_t m = 0; m < scale_.size(); ++m) x[m] = scale_[m] * b[m];
  klu_->solve(x, x);
  for (std::size_t m = 0; m < scale_.size(); ++m) x[m] *= scale_[m];
}

sunindextype NormalMatrix::rank() const {
  // A dependent row's pivot is the shift times the number of rows that it depends on.
  const auto size = static_cast<sunindextype>(scale_.size());
  const double least = 4 * kShift * (static_cast<double>(size) + 100);
  return size - empty_rows_ - klu_->count_pivots_below(least);
}

bool NormalMatrix::nearly_singular() const { return klu_->count_pivots_below(1e-2) > 0; }

}  // namespace arkproj
