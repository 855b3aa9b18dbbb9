#include "arkode_projection/invariants/invariant_set.hpp"

#include "arkode_projection/failure.hpp"

namespace arkproj {

InvariantSet::InvariantSet(const Invariants& invariants, VectorSpace& space, Consensus& consensus,
                           Summary& summary)
    : invariants_(invariants), consensus_(consensus), summary_(summary) {
  if (invariants.gradients || sparse_model() != nullptr) return;
  if (!has_elements(space.shape())) {
    fail(ARKPROJ_UNSUPPORTED,
         "difference gradients need a vector with element access in one process; supply a "
         "gradient function");
  }
  differences_ = std::make_unique<DifferenceGradient>(*this, space);
}

void InvariantSet::sparse_gradients(double t, N_Vector y, SUNMatrix matrix) {
  ++summary_.gradient_evals;
  consensus_.call(Role::kGradient, invariants_.sparse_gradients.fill, t, y, matrix);
}

}  // namespace arkproj
