// A stand-in for a device vector: it has no array pointer, and it counts what is done with it.
#pragma once

#include "test/support/simulation.hpp"

namespace support {

struct VectorCounts {
  long live = 0;
  long reductions = 0;  // operations that would communicate
  long operations = 0;
};

enum class Reductions {
  kPlain,  // global operations only
  kFused   // local sums too, and one operation that completes many
};

Vector opaque_vector(const State& values, Reductions reductions, VectorCounts& counts,
                     SUNContext context);
MakeVector opaque_maker(Reductions reductions, VectorCounts& counts);
// The serial vector behind it, for the test's own callbacks.
N_Vector inside(N_Vector opaque);
// The same model on opaque vectors.
Model opaque(const Model& model);

}  // namespace support
