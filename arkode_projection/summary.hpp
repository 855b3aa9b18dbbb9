#pragma once

#include <sundials/sundials_types.h>

#include <iosfwd>

namespace arkproj {

// Totals since attach. arkode_projection.h describes each at its Get function.
struct Summary {
  long steps = 0;
  long corrected_steps = 0;
  long degenerate_steps = 0;
  long iterations = 0;
  long kinsol_calls = 0;
  long invariant_evals = 0;
  long gradient_evals = 0;
  long rhs_evals = 0;
  long sparse_analyses = 0;
  long sparse_factorizations = 0;
  long failures = 0;
  long retries = 0;
  int rank = 0;
  sunrealtype max_defect = 0;
  sunrealtype max_correction = 0;
  long yielded_steps = 0;
  long metric_fallbacks = 0;
  sunrealtype max_relative_correction = 0;
};

// Prints `key = value` lines.
std::ostream& operator<<(std::ostream& out, const Summary& summary);

}  // namespace arkproj
