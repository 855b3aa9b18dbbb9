#pragma once

#include "test/laws/ranks.hpp"

namespace laws {

// Draws so many sequences of calls, or as many as the variable ARKPROJ_SEQUENCES says, and holds
// each to the six laws in docs/guide.md.
void check_sequences(const Ranks& ranks, unsigned count);

}  // namespace laws
