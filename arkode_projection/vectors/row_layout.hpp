// Where the entries of a sparse matrix's rows stand. A loop over them is written once, for either
// layout.
#pragma once

#include <sundials/sundials_types.h>

namespace arkproj {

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

}  // namespace arkproj
