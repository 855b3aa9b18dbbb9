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

#define DEFINE_GETTER(name, result, member)                                      \
  int name(ARKProj proj, std::add_pointer_t<decltype(Summary::member)> result) { \
    return get(proj, &Summary::member, result);                                  \
  }

DEFINE_GETTER(ARKProjGetNumSteps, count, steps)
DEFINE_GETTER(ARKProjGetNumCorrectedSteps, count, corrected_steps)
DEFINE_GETTER(ARKProjGetNumDegenerateSteps, count, degenerate_steps)
DEFINE_GETTER(ARKProjGetNumIterations, count, iterations)
DEFINE_GETTER(ARKProjGetNumKinsolCalls, count, kinsol_calls)
DEFINE_GETTER(ARKProjGetNumInvariantEvals, count, invariant_evals)
DEFINE_GETTER(ARKProjGetNumGradientEvals, count, gradient_evals)
DEFINE_GETTER(ARKProjGetNumRhsEvals, count, rhs_evals)
DEFINE_GETTER(ARKProjGetNumSparseAnalyses, count, sparse_analyses)
DEFINE_GETTER(ARKProjGetNumSparseFactorizations, count, sparse_factorizations)
DEFINE_GETTER(ARKProjGetNumFailures, count, failures)
DEFINE_GETTER(ARKProjGetNumRetries, count, retries)
DEFINE_GETTER(ARKProjGetRank, rank, rank)
DEFINE_GETTER(ARKProjGetMaxDefect, defect, max_defect)
DEFINE_GETTER(ARKProjGetMaxCorrection, correction, max_correction)
