#include "arkode_projection/invariants/normal_matrix.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>

#include "arkode_projection/failure.hpp"
#include "arkode_projection/invariants/tolerances.hpp"

namespace arkproj {

NormalMatrix::NormalMatrix(const SparseRows& pattern, const std::vector<int>& rows,
                           sunindextype width, SUNContext context)
    : rows_(rows),
      next_upper_(rows.size()),
      scale_(rows.size(), 0.0),
      lower_(scale_),
      upper_(scale_) {
  const sunindextype* starts = pattern.row_starts();
  const sunindextype* columns = pattern.columns();
  const auto size = static_cast<sunindextype>(rows.size());
  transpose_pattern(starts, columns, pattern.rows(), width, column_starts_, column_rows_,
                    column_sources_);
  std::vector<sunindextype> places(pattern.rows(), -1);
  for (sunindextype m = 0; m < size; ++m) places[rows[m]] = m;
  for (sunindextype& row : column_rows_) row = places[row];

  // Row m meets every row with which it shares a column. Its diagonal entry stands first, and
  // the others in order.
  std::vector<sunindextype> new_starts{0};
  std::vector<sunindextype> neighbours;
  std::vector<sunindextype> seen_by(size, -1);
  for (sunindextype m = 0; m < size; ++m) {
    neighbours.push_back(m);
    seen_by[m] = m;
    for (sunindextype k = starts[rows_[m]]; k < starts[rows_[m] + 1]; ++k) {
      for (sunindextype e = column_starts_[columns[k]]; e < column_starts_[columns[k] + 1]; ++e)
        if (std::exchange(seen_by[column_rows_[e]], m) != m) neighbours.push_back(column_rows_[e]);
    }
    if (neighbours.size() > static_cast<std::size_t>(std::numeric_limits<int>::max() / 4)) {
      fail(ARKPROJ_MEM_FAIL,
           "too many constraints share a component for their system to be sparse");
    }
    std::sort(neighbours.begin() + new_starts.back() + 1, neighbours.end());
    new_starts.push_back(static_cast<sunindextype>(neighbours.size()));
  }
  klu_ = std::make_unique<kinsol_adapters::KluSolver>(new_starts, neighbours, context, true);
}

bool NormalMatrix::factor(const SparseRows& pattern, const SparseFactors& factors) {
  if (factors.left == factors.right) {
    assemble<true>(pattern, factors);
  } else {
    assemble<false>(pattern, factors);
  }
  return klu_->factor();
}

void NormalMatrix::save(std::vector<double>& entries) const {
  entries = scale_;
  entries.insert(entries.end(), klu_->values(), klu_->values() + klu_->row_starts()[rows_.size()]);
}

bool NormalMatrix::restore(const std::vector<double>& entries) {
  const auto values = entries.begin() + static_cast<std::ptrdiff_t>(scale_.size());
  std::copy(entries.begin(), values, scale_.begin());
  std::copy(values, entries.end(), klu_->values());
  return klu_->factor();
}

// Round m fills row m up to the diagonal and column m down to it, whose scales are known by then.
template <bool Symmetric>
void NormalMatrix::assemble(const SparseRows& pattern, const SparseFactors& factors) {
  const auto [left, right, mobility, damping] = factors;
  const sunindextype* starts = pattern.row_starts();
  const sunindextype* columns = pattern.columns();
  const sunindextype* own_starts = klu_->row_starts();
  const sunindextype* neighbours = klu_->columns();
  double* values = klu_->values();
  for (sunindextype m = 0; m < static_cast<sunindextype>(rows_.size()); ++m) {
    for (sunindextype k = starts[rows_[m]]; k < starts[rows_[m] + 1]; ++k) {
      const sunindextype i = columns[k];
      const double weight = mobility == nullptr ? 1 : mobility[i];
      const double in_row = weight * left[k];
      const sunindextype end = column_starts_[i + 1];
      for (sunindextype e = column_starts_[i]; e < end && column_rows_[e] <= m; ++e) {
        lower_[column_rows_[e]] += in_row * right[column_sources_[e]];
        if (!Symmetric) upper_[column_rows_[e]] += weight * right[k] * left[column_sources_[e]];
      }
    }
    const double diagonal = std::exchange(lower_[m], 0.0);
    if (!Symmetric) upper_[m] = 0;
    const double scale = scale_[m] = std::abs(diagonal) > 0 ? 1 / std::sqrt(std::abs(diagonal)) : 0;
    sunindextype k = own_starts[m];
    values[k] = diagonal * scale * scale + (scale > 0 ? kShift + damping : 1);
    for (++k; k < own_starts[m + 1] && neighbours[k] < m; ++k) {
      const sunindextype j = neighbours[k];
      values[k] = std::exchange(lower_[j], 0.0) * scale * scale_[j];
      values[next_upper_[j]++] =
          Symmetric ? values[k] : std::exchange(upper_[j], 0.0) * scale * scale_[j];
    }
    next_upper_[m] = k;
  }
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
  const auto empty_rows = static_cast<sunindextype>(std::count(scale_.begin(), scale_.end(), 0.0));
  return size - empty_rows - klu_->count_pivots_below(least);
}

bool NormalMatrix::nearly_singular() const {
  return klu_->count_pivots_below(Independence::kFirm) > 0;
}

}  // namespace arkproj
