#include "arkode_projection/vectors/vector_space.hpp"

#include <numeric>

#include "arkode_projection/failure.hpp"

namespace arkproj {

bool is_distributed(N_Vector y) {
  return y->ops->nvgetcommunicator != nullptr || y->ops->nvdotprodmultiallreduce != nullptr;
}

void require_operations(N_Vector y) {
  const char* missing = kinsol_adapters::missing_operation(y);
  if (missing != nullptr) fail(ARKPROJ_UNSUPPORTED, "the vector lacks the operation ", missing);
}

void require_elements(N_Vector y, const char* who_needs, const char* advice) {
  if (has_elements(y)) return;
  fail(ARKPROJ_UNSUPPORTED, who_needs, " a vector with element access in one process", advice);
}

std::unique_ptr<VectorSpace> VectorSpace::create(N_Vector model) {
  require_operations(model);
  return is_host_vector(model) ? make_host_space(model) : make_generic_space(model);
}

VectorSpace::VectorSpace(N_Vector model)
    : length_(N_VGetLength(model)),
      distributed_(is_distributed(model)),
      sums_are_local_(
          model->ops->nvdotprodmultiallreduce != nullptr &&
          (model->ops->nvdotprodlocal != nullptr || model->ops->nvdotprodmultilocal != nullptr)),
      one_array_(is_host_vector(model) && !distributed_) {
  pool_.emplace_back(N_VClone(model));
}

Vector VectorSpace::make() {
  if (!stock_) return Vector(N_VClone(shape()));
  if (stock_->empty()) fail(ARKPROJ_MEM_FAIL, "this rank has used up its work vectors");
  Vector vector = std::move(stock_->back());
  stock_->pop_back();
  return vector;
}

void VectorSpace::stock(int count) {
  std::vector<Vector> vectors(count);
  for (Vector& vector : vectors) vector = make();
  stock_ = std::move(vectors);
}

bool VectorSpace::can_serve(N_Vector y) const {
  return one_array_ && resembles(y) && is_host_vector(y) && y->sunctx == shape()->sunctx;
}

double VectorSpace::measure(int count, const N_Vector* columns, N_Vector mobility, N_Vector y,
                            double* out) {
  const double* first = out;
  *out++ = dot(y, y);
  for (int k = 0; k < count; ++k) *out++ = abs_dot(columns[k], y);
  for (int k = 0; k < count; out += ++k) dots(columns[k], k + 1, columns, mobility, out);
  return std::accumulate(first, first + measure_size(count), 0.0);
}

VectorArray::VectorArray(VectorSpace& space, int count) {
  for (int k = 0; k < count; ++k) {
    handles_.push_back(owners_.emplace_back(space.make()));
    N_VConst(0, handles_.back());
  }
}

}  // namespace arkproj
