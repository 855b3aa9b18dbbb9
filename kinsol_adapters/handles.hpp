// Owning pointers for SUNDIALS objects.
#pragma once

#include <sundials/sundials_context.h>
#include <sundials/sundials_linearsolver.h>
#include <sundials/sundials_matrix.h>
#include <sundials/sundials_nvector.h>

#include <memory>
#include <new>
#include <type_traits>

namespace kinsol_adapters {

struct Destroy {
  void operator()(N_Vector vector) const { N_VDestroy(vector); }
  void operator()(SUNMatrix matrix) const { SUNMatDestroy(matrix); }
  void operator()(SUNLinearSolver solver) const { SUNLinSolFree(solver); }
  void operator()(SUNContext context) const { SUNContext_Free(&context); }
};

// Converts to the raw handle, so that it can be passed straight to SUNDIALS.
template <class Handle>
class Owned {
 public:
  Owned() = default;
  // Takes the result of a SUNDIALS constructor, where null means "out of memory".
  explicit Owned(Handle handle) : pointer_(handle) {
    if (handle == nullptr) throw std::bad_alloc();
  }

  operator Handle() const { return pointer_.get(); }
  Handle operator->() const { return pointer_.get(); }
  Handle release() { return pointer_.release(); }

 private:
  std::unique_ptr<std::remove_pointer_t<Handle>, Destroy> pointer_;
};

using Vector = Owned<N_Vector>;
using Matrix = Owned<SUNMatrix>;
using LinearSolver = Owned<SUNLinearSolver>;
using Context = Owned<SUNContext>;

// A SUNContext that neither prints nor logs, for KINSOL alone. Its failures are ours to report, and
// the application's context would pass them to handlers that print or abort.
Context make_private_context();

}  // namespace kinsol_adapters
