#pragma once

#include "arkode_projection/options.hpp"
#include "arkode_projection/vectors/workspace.hpp"

namespace arkproj {

// Refuses dense gradients that would not fit in this machine's memory. Allocation itself is no
// test, because the system promises more than it has.
void require_memory(Workspace& workspace, int invariants, const Options& options);

}  // namespace arkproj
