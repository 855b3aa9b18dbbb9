#include "arkode_projection/invariants/linearization.hpp"

#include <cmath>

#include "arkode_projection/failure.hpp"
#include "arkode_projection/invariants/dense_linearization.hpp"
#include "arkode_projection/invariants/sparse_linearization.hpp"

namespace arkproj {

std::unique_ptr<GradientMatrix> GradientMatrix::create(Toolkit tools) {
  if (tools.invariants.sparse_model() != nullptr) return std::make_unique<SparseGradients>(tools);
  return std::make_unique<DenseGradients>(tools);
}

std::unique_ptr<Linearization> Linearization::create(Toolkit tools) {
  if (tools.invariants.sparse_model() != nullptr)
    return std::make_unique<SparseLinearization>(tools);
  return std::make_unique<DenseLinearization>(tools);
}

double Linearization::error(const double* defects) const {
  double largest = 0;
  for (std::size_t m = 0; m < count(); ++m)
    largest = std::max(largest, std::abs(defects[m]) * weights_[m]);
  return largest;
}

double Linearization::correct(const double* values, const double* goal, bool adds,
                              double* multipliers) {
  const std::size_t size = count();
  defects_.resize(size);
  change_.resize(size);
  for (std::size_t m = 0; m < size; ++m) defects_[m] = goal[m] - values[m];
  solve(defects_.data(), change_.data());
  double total = 0;
  for (std::size_t m = 0; m < size; ++m)
    total += multipliers[m] = adds ? multipliers[m] + change_[m] : change_[m];
  return total;
}

void Linearization::fail_on_sums() const {
  if (!std::isfinite(sums_[0])) fail(ARKPROJ_NOT_FINITE, "the state holds NaN or infinity");
  for (std::size_t m = 0; m < count(); ++m) {
    if (!std::isfinite(sensitivities()[m]))
      fail(ARKPROJ_NOT_FINITE, "the gradient function gave NaN or infinity for invariant ", m);
  }
  fail(ARKPROJ_NOT_FINITE, "the gradient function gave values whose squares overflow");
}

}  // namespace arkproj
