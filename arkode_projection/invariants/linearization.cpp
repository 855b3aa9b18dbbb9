#include "arkode_projection/invariants/linearization.hpp"

#include <cmath>

#include "arkode_projection/failure.hpp"
#include "arkode_projection/invariants/sized_linearization.hpp"

namespace arkproj {

std::unique_ptr<Linearization> Linearization::create(Toolkit tools) {
  if (tools.invariants.sparse_model() != nullptr) {
    return std::make_unique<SparseLinearization>(tools);
  }
  std::unique_ptr<Linearization> dense;
  with_count(tools.count(), [&](auto count) {
    dense = std::make_unique<SizedLinearization<decltype(count)>>(tools, count);
  });
  return dense;
}

double Linearization::error(const double* defects) const {
  double largest = 0;
  for (std::size_t m = 0; m < count(); ++m)
    largest = std::max(largest, std::abs(defects[m]) * weights_[m]);
  return largest;
}

double Linearization::error_of_some(const LevelSet& level, Iterate& z) {
  return error(level.defects(z, defects_));
}

double Linearization::correct_by_solve(const double* values, const double* goal, bool adds,
                                       double* multipliers) {
  const std::size_t size = count();
  defects_.resize(size);
  for (std::size_t m = 0; m < size; ++m) defects_[m] = goal[m] - values[m];
  if (adds) change_.resize(size);
  solve(defects_.data(), adds ? change_.data() : multipliers);
  for (std::size_t m = 0; adds && m < size; ++m) multipliers[m] += change_[m];
  return host::sum(multipliers, size);
}

void Linearization::fail_on_sums() const {
  if (!std::isfinite(sums_[0])) {
    fail(ARKPROJ_NOT_FINITE, "the state holds NaN or infinity");
  }
  for (std::size_t m = 0; m < count(); ++m) {
    if (!std::isfinite(sensitivities()[m])) {
      fail(ARKPROJ_NOT_FINITE, "the gradient function gave NaN or infinity for invariant ", m);
    }
  }
  fail(ARKPROJ_NOT_FINITE, "the gradient function gave values whose squares overflow");
}

}  // namespace arkproj
