#include <iomanip>
#include <ostream>
#include <utility>

#include "arkode_projection/failure.hpp"
#include "arkode_projection/interface/statistics.hpp"

namespace arkproj {
namespace {

template <class Line>
void each_counter(const Summary& summary, Line line) {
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
}

}  // namespace

std::ostream& operator<<(std::ostream& out, const Summary& summary) {
  each_counter(summary, [&](const char* key, auto value) {
    out << join(key, " = ", std::setprecision(17), value, '\n');
  });
  return out;
}

void print_statistics(std::ostream& out, double t, const Summary& summary, SUNOutputFormat format) {
  const bool table = format == SUN_OUTPUTFORMAT_TABLE;
  const char* separator = "";
  const auto entry = [&](const char* key, auto value) {
    const std::string number = join(std::setprecision(17), value);
    out << (table ? join(std::left, std::setw(29), key, " = ", number, '\n')
                  : join(std::exchange(separator, ","), key, ',', number));
  };
  entry("t", t);
  each_counter(summary, entry);
  if (!table) out << '\n';
}

}  // namespace arkproj
