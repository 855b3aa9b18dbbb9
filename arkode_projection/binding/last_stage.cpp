#include "arkode_projection/binding/last_stage.hpp"

#include <cmath>

namespace arkproj {
namespace {

// ARKODE calls coefficients equal within 2.2e-14, and a table explicit within 1e-12.
constexpr double kMark = 3e-14;

}  // namespace

void mark_last_stage(const Integrator::Tables& tables, bool stale) {
  const bool is_explicit = tables.explicit_table != nullptr;
  ARKodeButcherTable table = is_explicit ? tables.explicit_table : tables.implicit_table;
  // An implicit first stage does not use the slope at the start.
  if (table == nullptr || table->A[0][0] > 1e-12) return;
  const int last = table->stages - 1;
  double* row = table->A[last];
  for (int j = last; j >= 0; --j) {
    if (std::abs(row[j] - table->b[j]) > 2 * kMark) return;
  }
  // An explicit step never reads its diagonal.
  const int marked = is_explicit ? last : 0;
  row[marked] = table->b[marked] + (stale ? kMark : 0);
}

}  // namespace arkproj
