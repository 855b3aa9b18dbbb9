#include "arkode_projection/invariants/gradient_matrix.hpp"

#include "arkode_projection/invariants/dense_gradients.hpp"
#include "arkode_projection/invariants/sparse_gradients.hpp"

namespace arkproj {

std::unique_ptr<GradientMatrix> GradientMatrix::create(Problem problem) {
  if (problem.invariants.sparse_model() != nullptr) {
    return std::make_unique<SparseGradients>(problem);
  }
  return std::make_unique<DenseGradients>(problem);
}

}  // namespace arkproj
