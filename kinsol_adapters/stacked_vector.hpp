// An N_Vector made of blocks, each of which does its own reductions. So a serial block that is
// replicated beside distributed ones counts once, which SUNDIALS's ManyVectors do not offer.
#pragma once

#include <vector>

#include "kinsol_adapters/handles.hpp"

namespace kinsol_adapters {

// Clones each of `models`. It has the operations that KINSOL and SPGMR use.
Vector make_stacked_vector(const std::vector<N_Vector>& models, SUNContext context);

inline const std::vector<Vector>& blocks_of(N_Vector stacked) {
  return *static_cast<const std::vector<Vector>*>(stacked->content);
}

}  // namespace kinsol_adapters
