#include "arkode_projection/vectors/workspace.hpp"

#include <algorithm>
#include <cstring>

#include "arkode_projection/failure.hpp"

namespace arkproj {

void Workspace::confine(int vectors) {
  const _generic_N_Vector_Ops& whole = *whole_->shape()->ops;
  if (whole.nvgetlocallength == nullptr || whole.nvgetarraypointer == nullptr ||
      !whole_->sums_are_local()) {
    fail(ARKPROJ_UNSUPPORTED,
         "local invariants need a vector with one local array and single-buffer reductions, such "
         "as the parallel or MPI+X vector");
  }
  require(!ranks_.any(whole.nvgetlocallength(whole_->shape()) == 0),
          "with local invariants, every rank must hold some unknowns");
  _generic_N_Vector_Ops& local = local_operations_ = whole;
  local.nvgetlength = whole.nvgetlocallength;
  local.nvdotprod = whole.nvdotprodlocal;
  local.nvmaxnorm = whole.nvmaxnormlocal;
  local.nvmin = whole.nvminlocal;
  local.nvl1norm = whole.nvl1normlocal;
  local.nvconstrmask = whole.nvconstrmasklocal;
  local.nvdotprodmulti = whole.nvdotprodmultilocal;
  local.nvdotprodmultiallreduce = nullptr;
  local.nvgetcommunicator = nullptr;
  part_ = VectorSpace::create(View(whole_->shape(), &local));
  part_->stock(ranks_.largest(vectors, 30));
  alone_.emplace(*part_);
  // Whether a rank borrows the integrator's weights depends on its own guard.
  whole_->reserve(VectorSpace::kDeepestLoan);
}

bool Workspace::are_equal(N_Vector a, N_Vector b) {
  if (!whole_->is_one_array()) return ranks_.squared_distance(a, b) == 0;
  const double* elements = a->ops->nvgetarraypointer(a);
  const double* others = b->ops->nvgetarraypointer(b);
  const auto length = static_cast<std::size_t>(whole_->length());
  // Equal bits are the usual case, and much faster to find.
  return std::memcmp(elements, others, length * sizeof(double)) == 0 ||
         std::equal(elements, elements + length, others);
}

}  // namespace arkproj
