#include "arkode_projection/summary.hpp"

#include <iomanip>
#include <ostream>

#include "arkode_projection/failure.hpp"

namespace arkproj {

std::ostream& operator<<(std::ostream& out, const Summary& summary) {
  const auto line = [&](const char* key, auto value) {
    out << join(key, " = ", std::setprecision(17), value, '\n');
  };
  line("steps", summary.steps);
  line("corrected_steps", summary.corrected_steps);
  line("degenerate_steps", summary.degenerate_steps);
  line("iterations", summary.iterations);
  line("kinsol_calls", summary.kinsol_calls);
  line("invariant_evals", summary.invariant_evals);
  line("gradient_evals", summary.gradient_evals);
  line("rhs_evals", summary.rhs_evals);
  line("sparse_analyses", summary.sparse_analyses);
  line("sparse_factorizations", summary.sparse_factorizations);
  line("failures", summary.failures);
  line("retries", summary.retries);
  line("rank", summary.rank);
  line("max_defect", summary.max_defect);
  line("max_correction", summary.max_correction);
  line("yielded_steps", summary.yielded_steps);
  line("metric_fallbacks", summary.metric_fallbacks);
  line("max_relative_correction", summary.max_relative_correction);
  return out;
}

}  // namespace arkproj
