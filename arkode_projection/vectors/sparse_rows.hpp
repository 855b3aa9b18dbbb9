#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "arkode_projection/vectors/small_count.hpp"
#include "kinsol_adapters/handles.hpp"

namespace arkproj {

// Where the entries of a sparse matrix's rows stand. A loop over them is written once, for either
// layout.
struct IndexedRows {
  // Calls action(entry, column) along row m.
  template <class Action>
  void each_entry(sunindextype m, Action action) const {
    for (sunindextype k = starts[m]; k < starts[m + 1]; ++k) action(k, columns[k]);
  }

  const sunindextype* starts;
  const sunindextype* columns;
};

constexpr int kWidestPackedRow = 4;

// Row m covers the m-th run of `Width` columns, as for an array of spins or quaternions. The
// indices would be more to read than the values.
template <sunindextype Width>
struct PackedRows {
  template <class Action>
  void each_entry(sunindextype m, Action action) const {
#pragma GCC unroll 4
    for (sunindextype k = 0; k < Width; ++k) action(Width * m + k, Width * m + k);
  }
};

// A user's sparse SUNMatrix that is read by rows, whether it is CSR or CSC.
class SparseRows {
 public:
  // `name` says which matrix this is in messages. It works on a copy of the model, or `in_place`.
  SparseRows(SUNMatrix model, sunindextype rows, sunindextype columns, const char* name,
             bool in_place = false);

  static void require_sparse(SUNMatrix model, const char* name);
  // A copy with the same pattern and values.
  static kinsol_adapters::Matrix duplicate(SUNMatrix model, const char* name);

  // The matrix for a callback to fill. Call read() afterwards.
  SUNMatrix matrix() const { return matrix_; }
  // Refuses a malformed pattern. Returns whether the pattern differs from the last one.
  bool read();
  void copy_pattern(const SparseRows& other);

  sunindextype rows() const { return rows_; }
  sunindextype entries() const { return row_starts_[rows_]; }
  const sunindextype* row_starts() const { return row_starts_; }
  const sunindextype* columns() const { return columns_; }
  std::uint64_t fingerprint() const { return fingerprint_.value_or(0); }
  bool has_pattern_of(const SparseRows& other) const { return fingerprint_ == other.fingerprint_; }
  double* values() { return values_; }
  IndexedRows indexed() const { return {row_starts_, columns_}; }
  // Calls action(layout) with one of those above.
  template <class Action>
  void with_layout(Action action) const {
    if (packed_width_ == 0) return action(indexed());
    with_small_count<kWidestPackedRow>(packed_width_,
                                       [&](auto width) { action(PackedRows<width()>()); });
  }

 private:
  std::uint64_t take_fingerprint() const;
  void adopt_pattern();
  int find_packed_width() const;

  kinsol_adapters::Matrix copy_;
  SUNMatrix matrix_;
  sunindextype rows_;
  const char* name_;
  bool by_rows_;
  int packed_width_ = 0;  // zero unless the rows are packed
  double* values_ = nullptr;
  const sunindextype* row_starts_ = nullptr;
  const sunindextype* columns_ = nullptr;
  // Of the last valid pattern. A copy to compare with would cost as much memory as the state.
  std::optional<std::uint64_t> fingerprint_;
  // For CSC: the pattern by rows, each entry's place in the user's data, and its value.
  std::vector<sunindextype> transposed_starts_, transposed_indices_, sources_;
  std::vector<double> gathered_;
};

// Transposes a compressed pattern. sources[k] is where entry k of the result stands in the input.
void transpose_pattern(const sunindextype* starts, const sunindextype* indices, sunindextype lines,
                       sunindextype width, std::vector<sunindextype>& new_starts,
                       std::vector<sunindextype>& new_indices, std::vector<sunindextype>& sources);

}  // namespace arkproj
