#pragma once

#include <sundials/sundials_types.h>

#include <iosfwd>

namespace arkproj {

// Totals since attach.
struct Summary {
  long steps = 0;
  long corrected_steps = 0;   // the others were within tolerance already
  long degenerate_steps = 0;  // finished by repeated projection: nearly dependent invariants
  long iterations = 0;
  long kinsol_calls = 0;
  long invariant_evals = 0;
  long gradient_evals = 0;
  long rhs_evals = 0;
  long sparse_analyses = 0;
  long sparse_factorizations = 0;
  long failures = 0;  // steps that could not be projected, retried ones included
  long retries = 0;
  int rank = 0;                    // of the gradients, at the start or the last correction
  sunrealtype max_defect = 0;      // the largest |I_m - target_m| after a step
  sunrealtype max_correction = 0;  // the largest |z - y|, in the 2-norm
};

// Prints `key = value` lines.
std::ostream& operator<<(std::ostream& out, const Summary& summary);

}  // namespace arkproj
