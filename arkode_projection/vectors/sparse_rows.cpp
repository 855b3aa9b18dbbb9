#include "arkode_projection/vectors/sparse_rows.hpp"

#include <sunmatrix/sunmatrix_sparse.h>

#include <algorithm>
#include <numeric>

#include "arkode_projection/failure.hpp"

namespace arkproj {

kinsol_adapters::Matrix SparseRows::duplicate(SUNMatrix model, const char* name) {
  require(model != nullptr && SUNMatGetID(model) == SUNMATRIX_SPARSE, name,
          " must be a sparse SUNMatrix");
  kinsol_adapters::Matrix copy(SUNMatClone(model));
  // SUNMatCopy trusts the pattern, which has not been checked yet.
  const sunindextype capacity = SM_NNZ_S(model);
  std::copy_n(SM_INDEXPTRS_S(model), SM_NP_S(model) + 1, SM_INDEXPTRS_S(copy));
  std::copy_n(SM_INDEXVALS_S(model), capacity, SM_INDEXVALS_S(copy));
  std::copy_n(SM_DATA_S(model), capacity, SM_DATA_S(copy));
  return copy;
}

SparseRows::SparseRows(SUNMatrix model, sunindextype rows, sunindextype columns, const char* name)
    : matrix_(duplicate(model, name)),
      rows_(rows),
      name_(name),
      by_rows_(SM_SPARSETYPE_S(model) == CSR_MAT) {
  require(SM_ROWS_S(model) == rows && SM_COLUMNS_S(model) == columns, name, " must have ", rows,
          " rows and ", columns, " columns, not ", SM_ROWS_S(model), " and ", SM_COLUMNS_S(model));
}

bool SparseRows::read() {
  const bool same = !starts_.empty() &&
                    std::equal(starts_.begin(), starts_.end(), SM_INDEXPTRS_S(matrix_)) &&
                    starts_.back() <= SM_NNZ_S(matrix_) &&
                    std::equal(indices_.begin(), indices_.end(), SM_INDEXVALS_S(matrix_));
  if (!same) adopt_pattern();
  const double* data = SM_DATA_S(matrix_);
  for (std::size_t k = 0; k < gathered_.size(); ++k) gathered_[k] = data[sources_[k]];
  values_ = by_rows_ ? SM_DATA_S(matrix_) : gathered_.data();
  return !same;
}

void SparseRows::adopt_pattern() {
  const sunindextype* starts = SM_INDEXPTRS_S(matrix_);
  const sunindextype* indices = SM_INDEXVALS_S(matrix_);
  const sunindextype lines = SM_NP_S(matrix_);
  const sunindextype width = by_rows_ ? SM_COLUMNS_S(matrix_) : rows_;
  require(starts[0] == 0 && std::is_sorted(starts, starts + lines + 1), name_,
          " is malformed: its index pointers must start at 0 and never fall");
  const sunindextype entries = starts[lines];
  require(entries > 0 && entries <= SM_NNZ_S(matrix_), name_, " is malformed: it claims ", entries,
          " entries and has room for ", SM_NNZ_S(matrix_));
  for (sunindextype k = 0; k < entries; ++k) {
    require(indices[k] >= 0 && indices[k] < width, name_, " is malformed: entry ", k, " has index ",
            indices[k], ", outside 0 to ", width - 1);
  }
  starts_.assign(starts, starts + lines + 1);
  indices_.assign(indices, indices + entries);
  if (by_rows_) return;
  transpose_pattern(starts_, indices_, rows_, row_starts_, columns_, sources_);
  gathered_.resize(entries);
}

void SparseRows::copy_pattern(const SparseRows& other) {
  if (SUNMatCopy(other.matrix_, matrix_) != 0) throw std::bad_alloc();
  read();
}

void transpose_pattern(const std::vector<sunindextype>& starts,
                       const std::vector<sunindextype>& indices, sunindextype width,
                       std::vector<sunindextype>& new_starts,
                       std::vector<sunindextype>& new_indices, std::vector<sunindextype>& sources) {
  new_starts.assign(width + 1, 0);
  for (const sunindextype index : indices) ++new_starts[index + 1];
  std::partial_sum(new_starts.begin(), new_starts.end(), new_starts.begin());
  new_indices.resize(indices.size());
  sources.resize(indices.size());
  std::vector<sunindextype> next(new_starts.begin(), new_starts.end() - 1);
  for (std::size_t line = 0; line + 1 < starts.size(); ++line) {
    for (sunindextype k = starts[line]; k < starts[line + 1]; ++k) {
      const sunindextype place = next[indices[k]]++;
      new_indices[place] = static_cast<sunindextype>(line);
      sources[place] = k;
    }
  }
}

}  // namespace arkproj
