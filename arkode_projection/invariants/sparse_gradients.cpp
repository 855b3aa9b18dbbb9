#include "arkode_projection/invariants/sparse_gradients.hpp"

#include <algorithm>
#include <cmath>

#include "arkode_projection/failure.hpp"

namespace arkproj {

SparseGradients::SparseGradients(Problem problem)
    : problem_(problem),
      rows_(problem.invariants.sparse_model(), problem.count(), problem.space.length(),
            "the sparse gradient matrix") {
  if (!has_elements(problem.space.scratch())) {
    fail(ARKPROJ_UNSUPPORTED,
         "sparse gradients need a vector with element access in one process, such as the serial "
         "or OpenMP vector");
  }
}

void SparseGradients::evaluate(double t, N_Vector y) {
  problem_.invariants.sparse_gradients(t, y, rows_.matrix());
  if (rows_.read()) ++pattern_version_;
}

void SparseGradients::require_pattern_of(const SparseGradients& other) const {
  require(
      rows_.row_starts() == other.rows_.row_starts() && rows_.columns() == other.rows_.columns(),
      "the sparse gradient matrix changed its pattern within a step; keep the entries that "
      "vanish as explicit zeros");
}

void SparseGradients::assign_mean(GradientMatrix& first, GradientMatrix& second) {
  auto& left = static_cast<SparseGradients&>(first);
  auto& right = static_cast<SparseGradients&>(second);
  left.require_pattern_of(right);
  if (rows_.row_starts() != left.rows_.row_starts() || rows_.columns() != left.rows_.columns()) {
    rows_.copy_pattern(left.rows_);
  }
  const double* begin = left.rows_.values();
  std::transform(begin, begin + rows_.columns().size(), right.rows_.values(), rows_.values(),
                 [](double a, double b) { return 0.5 * (a + b); });
}

double SparseGradients::displace(N_Vector base, const double* multipliers, N_Vector z) {
  N_Vector shift = z == base ? problem_.space.scratch() : z;
  double* sum = N_VGetArrayPointer(shift);
  std::fill_n(sum, problem_.space.length(), 0.0);
  const sunindextype* starts = rows_.row_starts().data();
  const sunindextype* columns = rows_.columns().data();
  const double* values = rows_.values();
  for (sunindextype m = 0; m < rows_.rows(); ++m) {
    const double multiplier = multipliers[m];
    for (sunindextype k = starts[m]; k < starts[m + 1]; ++k) {
      sum[columns[k]] += values[k] * multiplier;
    }
  }
  const double one = 1;
  return problem_.space.displace(base, 1, &one, &shift, problem_.metric.mobility(), z);
}

template <class Term>
void SparseGradients::sum_rows(N_Vector v, double* out, Term term) {
  const double* elements = N_VGetArrayPointer(v);
  const sunindextype* starts = rows_.row_starts().data();
  const sunindextype* columns = rows_.columns().data();
  const double* values = rows_.values();
  for (sunindextype m = 0; m < rows_.rows(); ++m) {
    double sum = 0;
    for (sunindextype k = starts[m]; k < starts[m + 1]; ++k) {
      sum += term(values[k] * elements[columns[k]]);
    }
    out[m] = sum;
  }
}

void SparseGradients::transpose_times(N_Vector v, double* out) {
  sum_rows(v, out, [](double product) { return product; });
}

void SparseGradients::sensitivities(N_Vector v, double* out) {
  sum_rows(v, out, [](double product) { return std::abs(product); });
}

}  // namespace arkproj
