// The C functions that report results.
#include <algorithm>

#include "arkode_projection/interface/c_handle.hpp"

using arkproj::Projector;
using arkproj::require;
using arkproj::Summary;
using arkproj::c::guarded;

namespace {

template <class Value>
int get(ARKProj proj, Value Summary::*member, Value* result) {
  return guarded(proj, [&](const Projector& projector) {
    require(result != nullptr, "the pointer for the result is null");
    *result = projector.summary().*member;
  });
}

int get_array(ARKProj proj, const std::vector<double>& (Projector::*member)() const,
              double* result) {
  return guarded(proj, [&](const Projector& projector) {
    require(result != nullptr, "the pointer for the result is null");
    const std::vector<double>& values = (projector.*member)();
    std::copy(values.begin(), values.end(), result);
  });
}

}  // namespace

int ARKProjGetLastGoodState(ARKProj proj, sunrealtype* t, N_Vector y) {
  return guarded(proj, [&](const Projector& projector) {
    require(t != nullptr, "the pointer for the result is null");
    *t = projector.last_good_state(y);
  });
}

int ARKProjPrintSummary(ARKProj proj, FILE* file) {
  return guarded(proj, [&](const Projector& projector) {
    require(file != nullptr, "the file is null");
    require(std::fputs(arkproj::join(projector.summary()).c_str(), file) != EOF,
            "the file cannot be written");
  });
}

int ARKProjGetTargets(ARKProj proj, sunrealtype* targets) {
  return get_array(proj, &Projector::targets, targets);
}

int ARKProjGetLastMultipliers(ARKProj proj, sunrealtype* multipliers) {
  return get_array(proj, &Projector::last_multipliers, multipliers);
}

int ARKProjGetNumSteps(ARKProj proj, long int* count) { return get(proj, &Summary::steps, count); }

int ARKProjGetNumCorrectedSteps(ARKProj proj, long int* count) {
  return get(proj, &Summary::corrected_steps, count);
}

int ARKProjGetNumDegenerateSteps(ARKProj proj, long int* count) {
  return get(proj, &Summary::degenerate_steps, count);
}

int ARKProjGetNumIterations(ARKProj proj, long int* count) {
  return get(proj, &Summary::iterations, count);
}

int ARKProjGetNumKinsolCalls(ARKProj proj, long int* count) {
  return get(proj, &Summary::kinsol_calls, count);
}

int ARKProjGetNumInvariantEvals(ARKProj proj, long int* count) {
  return get(proj, &Summary::invariant_evals, count);
}

int ARKProjGetNumGradientEvals(ARKProj proj, long int* count) {
  return get(proj, &Summary::gradient_evals, count);
}

int ARKProjGetNumRhsEvals(ARKProj proj, long int* count) {
  return get(proj, &Summary::rhs_evals, count);
}

int ARKProjGetNumSparseAnalyses(ARKProj proj, long int* count) {
  return get(proj, &Summary::sparse_analyses, count);
}

int ARKProjGetNumSparseFactorizations(ARKProj proj, long int* count) {
  return get(proj, &Summary::sparse_factorizations, count);
}

int ARKProjGetNumFailures(ARKProj proj, long int* count) {
  return get(proj, &Summary::failures, count);
}

int ARKProjGetNumRetries(ARKProj proj, long int* count) {
  return get(proj, &Summary::retries, count);
}

int ARKProjGetRank(ARKProj proj, int* rank) { return get(proj, &Summary::rank, rank); }

int ARKProjGetMaxDefect(ARKProj proj, sunrealtype* defect) {
  return get(proj, &Summary::max_defect, defect);
}

int ARKProjGetMaxCorrection(ARKProj proj, sunrealtype* correction) {
  return get(proj, &Summary::max_correction, correction);
}
