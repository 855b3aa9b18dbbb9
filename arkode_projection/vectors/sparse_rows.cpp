#include "arkode_projection/vectors/sparse_rows.hpp"

#include <sunmatrix/sunmatrix_sparse.h>

#include <algorithm>
#include <array>
#include <numeric>

#include "arkode_projection/failure.hpp"

namespace arkproj {
namespace {

// Each round is a bijection of the hash, so a single changed number always changes it.
std::uint64_t mix(std::uint64_t hash, std::uint64_t number) {
  const std::uint64_t product = (hash ^ number) * 0x9E3779B97F4A7C15U;
  return product ^ (product >> 32U);
}

// Two indices in one word. Either of them changes it.
std::uint64_t pack(std::uint64_t first, std::uint64_t second) {
  return first ^ (second << 32U | second >> 32U);
}

// Four lanes, each on a quarter of the numbers, keep the multiplier and the memory busy.
std::uint64_t hash(const sunindextype* numbers, sunindextype count, std::uint64_t seed) {
  std::array<std::uint64_t, 4> lanes{1, 2, 3, 4};
  const sunindextype quarter = count / 8 * 2;
  for (sunindextype k = 0; k < quarter; k += 2) {
#pragma GCC unroll 4
    for (int lane = 0; lane < 4; ++lane) {
      const sunindextype at = lane * quarter + k;
      lanes[lane] = mix(lanes[lane], pack(numbers[at], numbers[at + 1]));
    }
  }
  for (sunindextype k = 4 * quarter; k < count; ++k) seed = mix(seed + 1, numbers[k]);
  for (const std::uint64_t lane : lanes) seed = mix(seed + 1, lane);
  return seed;
}

}  // namespace

void SparseRows::require_sparse(SUNMatrix model, const char* name) {
  require(model != nullptr && SUNMatGetID(model) == SUNMATRIX_SPARSE, name,
          " must be a sparse SUNMatrix");
}

kinsol_adapters::Matrix SparseRows::duplicate(SUNMatrix model, const char* name) {
  require_sparse(model, name);
  kinsol_adapters::Matrix copy(SUNMatClone(model));
  // SUNMatCopy trusts the pattern, which has not been checked yet.
  const sunindextype capacity = SM_NNZ_S(model);
  std::copy_n(SM_INDEXPTRS_S(model), SM_NP_S(model) + 1, SM_INDEXPTRS_S(copy));
  std::copy_n(SM_INDEXVALS_S(model), capacity, SM_INDEXVALS_S(copy));
  std::copy_n(SM_DATA_S(model), capacity, SM_DATA_S(copy));
  return copy;
}

SparseRows::SparseRows(SUNMatrix model, sunindextype rows, sunindextype columns, const char* name,
                       bool in_place)
    : copy_(in_place ? kinsol_adapters::Matrix() : duplicate(model, name)),
      matrix_(in_place ? model : static_cast<SUNMatrix>(copy_)),
      rows_(rows),
      name_(name),
      by_rows_(SM_SPARSETYPE_S(model) == CSR_MAT) {
  require(SM_ROWS_S(model) == rows && SM_COLUMNS_S(model) == columns, name, " must have ", rows,
          " rows and ", columns, " columns, not ", SM_ROWS_S(model), " and ", SM_COLUMNS_S(model));
}

std::uint64_t SparseRows::take_fingerprint() const {
  const sunindextype lines = SM_NP_S(matrix_);
  const sunindextype* starts = SM_INDEXPTRS_S(matrix_);
  const sunindextype entries = std::clamp<sunindextype>(starts[lines], 0, SM_NNZ_S(matrix_));
  return hash(SM_INDEXVALS_S(matrix_), entries, hash(starts, lines + 1, 0));
}

bool SparseRows::read() {
  const std::uint64_t fingerprint = take_fingerprint();
  const bool same = fingerprint_ == fingerprint;
  if (!same) adopt_pattern();
  fingerprint_ = fingerprint;
  const double* data = SM_DATA_S(matrix_);
  for (std::size_t k = 0; k < gathered_.size(); ++k) gathered_[k] = data[sources_[k]];
  values_ = by_rows_ ? SM_DATA_S(matrix_) : gathered_.data();
  row_starts_ = by_rows_ ? SM_INDEXPTRS_S(matrix_) : transposed_starts_.data();
  columns_ = by_rows_ ? SM_INDEXVALS_S(matrix_) : transposed_indices_.data();
  if (!same) packed_width_ = find_packed_width();
  return !same;
}

int SparseRows::find_packed_width() const {
  const sunindextype width = row_starts_[1];
  if (width > kWidestPackedRow) return 0;
  for (sunindextype m = 0; m <= rows_; ++m)
    if (row_starts_[m] != width * m) return 0;
  for (sunindextype k = 0; k < entries(); ++k)
    if (columns_[k] != k) return 0;
  return static_cast<int>(width);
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
  if (by_rows_) return;
  transpose_pattern(starts, indices, lines, rows_, transposed_starts_, transposed_indices_,
                    sources_);
  gathered_.resize(entries);
}

void SparseRows::copy_pattern(const SparseRows& other) {
  if (SUNMatCopy(other.matrix_, matrix_) != 0) throw std::bad_alloc();
  read();
}

void transpose_pattern(const sunindextype* starts, const sunindextype* indices, sunindextype lines,
                       sunindextype width, std::vector<sunindextype>& new_starts,
                       std::vector<sunindextype>& new_indices, std::vector<sunindextype>& sources) {
  new_starts.assign(width + 1, 0);
  for (sunindextype k = 0; k < starts[lines]; ++k) ++new_starts[indices[k] + 1];
  std::partial_sum(new_starts.begin(), new_starts.end(), new_starts.begin());
  new_indices.resize(starts[lines]);
  sources.resize(starts[lines]);
  std::vector<sunindextype> next(new_starts.begin(), new_starts.end() - 1);
  for (sunindextype line = 0; line < lines; ++line) {
    for (sunindextype k = starts[line]; k < starts[line + 1]; ++k) {
      const sunindextype place = next[indices[k]]++;
      new_indices[place] = line;
      sources[place] = k;
    }
  }
}

}  // namespace arkproj
