#include "arkode_projection/interface/owned_options.hpp"

#include "arkode_projection/failure.hpp"
#include "arkode_projection/interface/option_rules.hpp"
#include "arkode_projection/vectors/sparse_rows.hpp"

namespace arkproj {
namespace {

using kinsol_adapters::Owned;

Owned<N_Vector> copy_of(N_Vector original) {
  Owned<N_Vector> copy(N_VClone(original));
  N_VScale(1, original, copy);
  return copy;
}

Owned<SUNMatrix> copy_of(SUNMatrix original) {
  return SparseRows::duplicate(original, "the sparse Jacobian");
}

// Points `handle` at a copy that `owner` keeps, unless `owner` keeps it already.
template <class Handle>
void own(Handle& handle, std::shared_ptr<Owned<Handle>>& owner) {
  if (handle == nullptr) return owner.reset();
  if (!owner || *owner != handle) owner = std::make_shared<Owned<Handle>>(copy_of(handle));
  handle = *owner;
}

}  // namespace

OwnedOptions::OwnedOptions(Options options, int count, const OwnedOptions* previous)
    : options_(std::move(options)) {
  validate_values(options_, count);
  if (previous != nullptr) {
    weights_ = previous->weights_;
    fixed_components_ = previous->fixed_components_;
    constraints_ = previous->constraints_;
    jacobian_ = previous->jacobian_;
  }
  own(options_.weights, weights_);
  own(options_.fixed_components, fixed_components_);
  own(options_.constraints, constraints_);
  own(options_.rhs_jacobian.model, jacobian_);
}

OwnedInvariants::OwnedInvariants(Invariants invariants) : invariants_(std::move(invariants)) {
  require(invariants_.count >= 1, "the count of invariants must be at least 1, not ",
          invariants_.count);
  require(invariants_.values, "the invariant function is null");
  SparseFunction& sparse = invariants_.sparse_gradients;
  if (!sparse.fill && sparse.model == nullptr) return;
  require(sparse.fill, "the sparse gradient function is null");
  require(!invariants_.gradients, "both dense and sparse gradients were given; choose one");
  model_ = SparseRows::duplicate(sparse.model, "the sparse gradient matrix");
  sparse.model = model_;
}

}  // namespace arkproj
