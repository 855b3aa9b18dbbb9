#pragma once

#include "arkode_projection/binding/integrator.hpp"

namespace arkproj {

// With a first-same-as-last table, ARKODE starts a step from the slope at the unprojected state.
// It recognises such a table by its last row, so a change there that is too small to matter makes
// it evaluate the slope afresh. `stale = false` undoes the change.
void mark_last_stage(const Integrator::Tables& tables, bool stale);

}  // namespace arkproj
