#include "arkode_projection/methods/memory_check.hpp"

#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>

#include "arkode_projection/failure.hpp"
#include "arkode_projection/methods/method_rules.hpp"

namespace arkproj {
namespace {

double available_bytes() {
  const double physical =
      static_cast<double>(sysconf(_SC_PHYS_PAGES)) * static_cast<double>(sysconf(_SC_PAGESIZE));
  rlimit limit{};
  if (getrlimit(RLIMIT_AS, &limit) != 0 || limit.rlim_cur == RLIM_INFINITY) return physical;
  return std::min(physical, static_cast<double>(limit.rlim_cur));
}

// Zero where it cannot be known, or is not host memory.
double local_length(N_Vector y) {
  if (y->ops->nvgetdevicearraypointer != nullptr) return 0;
  if (!is_distributed(y)) return static_cast<double>(N_VGetLength(y));
  return y->ops->nvgetlocallength != nullptr ? static_cast<double>(y->ops->nvgetlocallength(y)) : 0;
}

}  // namespace

void require_memory(const Problem& problem, const Options& options) {
  if (problem.invariants.sparse_model() != nullptr) return;
  const double count = problem.count();
  const double matrices = has_fixed_direction(options) ? 1 : 4;
  const double bytes =
      sizeof(double) * count * (matrices * local_length(problem.space.scratch()) + 3.5 * count);
  if (!problem.consensus.any(bytes > 0.9 * available_bytes())) return;
  fail(ARKPROJ_MEM_FAIL, "dense gradients of ", problem.count(), " invariants in ",
       problem.space.length(),
       " unknowns do not fit in memory; give them as a sparse matrix (ARKProjSetSparseGradientFn)");
}

}  // namespace arkproj
