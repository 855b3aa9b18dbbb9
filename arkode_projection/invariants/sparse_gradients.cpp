#include "arkode_projection/invariants/sparse_gradients.hpp"

#include <algorithm>
#include <cmath>

#include "arkode_projection/failure.hpp"

namespace arkproj {

SparseGradients::SparseGradients(Toolkit tools, bool in_place)
    : tools_(tools),
      rows_(tools.invariants.sparse_model(), tools.count(), tools.space.length(),
            "the sparse gradient matrix", in_place),
      scales_(tools.count()) {
  require_elements(tools.space.shape(), "sparse gradients need",
                   ", such as the serial or OpenMP vector");
}

void SparseGradients::fill(double t, N_Vector y) {
  tools_.invariants.sparse_gradients(t, y, rows_.matrix());
  if (!rows_.read()) return;
  ++pattern_version_;
  scales_.forget();
}

const Blocks& SparseGradients::blocks() {
  if (blocks_version_ != pattern_version_) blocks_.emplace(rows_, tools_.space.length());
  blocks_version_ = pattern_version_;
  return *blocks_;
}

void SparseGradients::require_pattern_of(const SparseGradients& other) const {
  require(rows_.has_pattern_of(other.rows_),
          "the sparse gradient matrix changed its pattern within a step; keep the entries that "
          "vanish as explicit zeros");
}

void SparseGradients::assign_mean(GradientMatrix& first, GradientMatrix& second) {
  auto& left = static_cast<SparseGradients&>(first);
  auto& right = static_cast<SparseGradients&>(second);
  left.require_pattern_of(right);
  if (!rows_.has_pattern_of(left.rows_)) rows_.copy_pattern(left.rows_);
  const double* begin = left.rows_.values();
  std::transform(begin, begin + rows_.entries(), right.rows_.values(), rows_.values(),
                 [](double a, double b) { return 0.5 * (a + b); });
}

double SparseGradients::displace(N_Vector base, const double* multipliers, N_Vector mobility,
                                 N_Vector z) {
  if (blocks_version_ == pattern_version_ && blocks_->disjoint())
    return displace_disjoint(base, multipliers, mobility, z);
  return tools_.space.through(z, base, [&](N_Vector shift) {
    double* sum = N_VGetArrayPointer(shift);
    std::fill_n(sum, tools_.space.length(), 0.0);
    const IndexedRows layout = rows_.indexed();
    const double* values = rows_.values();
    for (sunindextype m = 0; m < rows_.rows(); ++m) {
      const double multiplier = multipliers[m];
      layout.each_entry(m, [&](auto k, auto i) { sum[i] += values[k] * multiplier; });
    }
    const double one = 1;
    return tools_.space.displace(base, 1, &one, &shift, mobility, z);
  });
}

[[gnu::flatten]] double SparseGradients::displace_disjoint(N_Vector base, const double* multipliers,
                                                           N_Vector mobility, N_Vector z) {
  if (rows_.entries() < tools_.space.length()) tools_.space.copy(base, z);
  const double* from = N_VGetArrayPointer(base);
  double* to = N_VGetArrayPointer(z);
  const double* values = rows_.values();
  const RowMobility factors(mobility, scales_);
  double square = 0;
  rows_.with_layout([&](auto layout) {
    for (sunindextype m = 0; m < rows_.rows(); ++m) {
      const double multiplier = multipliers[m];
      double row_square = -0.0;
      factors.with_row(m, [&](auto factor) {
        layout.each_entry(m, [&](sunindextype k, sunindextype i) {
          const double shift = values[k] * multiplier * factor(i);
          to[i] = from[i] + shift;
          row_square += shift * shift;
        });
      });
      square += row_square;
    }
  });
  return square;
}

template <class Term>
void SparseGradients::sum_rows(N_Vector v, double* out, Term term) {
  const double* elements = N_VGetArrayPointer(v);
  const double* values = rows_.values();
  rows_.with_layout([&](auto layout) {
    for (sunindextype m = 0; m < rows_.rows(); ++m) {
      double sum = 0;
      layout.each_entry(m, [&](auto k, auto i) { sum += term(values[k] * elements[i]); });
      out[m] = sum;
    }
  });
}

void SparseGradients::transpose_times(N_Vector v, double* out) {
  sum_rows(v, out, [](double product) { return product; });
}

void SparseGradients::sensitivities(N_Vector v, double* out) {
  sum_rows(v, out, [](double product) { return std::abs(product); });
}

}  // namespace arkproj
