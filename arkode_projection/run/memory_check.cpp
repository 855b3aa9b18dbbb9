#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>

#include "arkode_projection/failure.hpp"
#include "arkode_projection/run/run.hpp"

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

void require_memory(Workspace& workspace, int invariants, const Options& options) {
  const double count = invariants;
  const double matrices = MethodTraits(options).fixed_direction ? 1 : 4;
  const double bytes =
      sizeof(double) * count * (matrices * local_length(workspace.whole().shape()) + 4.5 * count);
  if (!workspace.ranks().any(bytes > 0.9 * available_bytes())) return;
  fail(ARKPROJ_MEM_FAIL, "dense gradients of ", invariants, " invariants in ",
       workspace.whole().length(),
       " unknowns do not fit in memory; give them as a sparse matrix (ARKProjSetSparseGradientFn)");
}

}  // namespace arkproj
