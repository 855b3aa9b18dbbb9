#include "arkode_projection/invariants/linearization.hpp"

#include <cmath>
#include <numeric>

#include "arkode_projection/failure.hpp"
#include "arkode_projection/invariants/dense_linearization.hpp"
#include "arkode_projection/invariants/sparse_linearization.hpp"

namespace arkproj {

std::unique_ptr<Linearization> Linearization::create(Problem problem) {
  if (problem.invariants.sparse_model() != nullptr) {
    return std::make_unique<SparseLinearization>(problem);
  }
  return std::make_unique<DenseLinearization>(problem);
}

void Linearization::require_finite() const {
  if (std::isfinite(std::accumulate(sums_.begin(), sums_.end(), 0.0))) return;
  if (!std::isfinite(squared_state_norm())) {
    fail(ARKPROJ_NOT_FINITE, "the state holds NaN or infinity");
  }
  for (std::size_t m = 0; m < weights_.size(); ++m) {
    if (!std::isfinite(sensitivities()[m])) {
      fail(ARKPROJ_NOT_FINITE, "the gradient function gave NaN or infinity for invariant ", m);
    }
  }
  fail(ARKPROJ_NOT_FINITE, "the gradient function gave values whose squares overflow");
}

}  // namespace arkproj
