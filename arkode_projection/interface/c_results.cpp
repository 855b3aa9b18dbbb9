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

template <class Member>
int get_array(ARKProj proj, Member member, double* result) {
  return guarded(proj, [&](const Projector& projector) {
    require(result != nullptr, "the pointer for the result is null");
    const std::vector<double>& values = (projector.*member)();
    std::copy(values.begin(), values.end(), result);
  });
}

void write(const std::string& text, FILE* file) {
  require(file != nullptr, "the file is null");
  require(std::fputs(text.c_str(), file) != EOF, "the file cannot be written");
}

}  // namespace

int ARKProjGetLastGoodState(ARKProj proj, sunrealtype* t, N_Vector y) {
  return guarded(proj, [&](const Projector& projector) {
    require(t != nullptr, "the pointer for the result is null");
    *t = projector.last_good_state(y);
  });
}

int ARKProjPrintSummary(ARKProj proj, FILE* file) {
  return guarded(
      proj, [&](const Projector& projector) { write(arkproj::join(projector.summary()), file); });
}

int ARKProjPrintAllStats(ARKProj proj, FILE* file, SUNOutputFormat format) {
  return guarded(proj, [&](const Projector& projector) {
    const int number = arkproj::c::convert<int>(format);
    require(number == SUN_OUTPUTFORMAT_TABLE || number == SUN_OUTPUTFORMAT_CSV,
            "unknown output format ", number);
    std::ostringstream text;
    projector.print_all_stats(text, format);
    write(text.str(), file);
  });
}

const char* ARKProjGetVersion(void) { return arkproj::version(); }

const char* ARKProjGetReturnFlagName(int flag) { return arkproj::flag_name(flag); }

int ARKProjGetTargets(ARKProj proj, sunrealtype* targets) {
  return get_array(proj, &Projector::targets, targets);
}

int ARKProjGetTolerances(ARKProj proj, sunrealtype* tolerances) {
  return get_array(proj, &Projector::tolerances, tolerances);
}

int ARKProjGetLastMultipliers(ARKProj proj, sunrealtype* multipliers) {
  return get_array(proj, &Projector::last_multipliers, multipliers);
}

#define DEFINE_GETTER(name, Type, result, member) \
  int name(ARKProj proj, Type result) { return get(proj, &Summary::member, result); }

DEFINE_GETTER(ARKProjGetNumSteps, long*, count, steps)
DEFINE_GETTER(ARKProjGetNumCorrectedSteps, long*, count, corrected_steps)
DEFINE_GETTER(ARKProjGetNumDegenerateSteps, long*, count, degenerate_steps)
DEFINE_GETTER(ARKProjGetNumIterations, long*, count, iterations)
DEFINE_GETTER(ARKProjGetNumKinsolCalls, long*, count, kinsol_calls)
DEFINE_GETTER(ARKProjGetNumInvariantEvals, long*, count, invariant_evals)
DEFINE_GETTER(ARKProjGetNumGradientEvals, long*, count, gradient_evals)
DEFINE_GETTER(ARKProjGetNumRhsEvals, long*, count, rhs_evals)
DEFINE_GETTER(ARKProjGetNumSparseAnalyses, long*, count, sparse_analyses)
DEFINE_GETTER(ARKProjGetNumSparseFactorizations, long*, count, sparse_factorizations)
DEFINE_GETTER(ARKProjGetNumFailures, long*, count, failures)
DEFINE_GETTER(ARKProjGetNumRetries, long*, count, retries)
DEFINE_GETTER(ARKProjGetRank, int*, rank, rank)
DEFINE_GETTER(ARKProjGetMaxDefect, sunrealtype*, defect, max_defect)
DEFINE_GETTER(ARKProjGetMaxCorrection, sunrealtype*, correction, max_correction)
DEFINE_GETTER(ARKProjGetMaxRelativeCorrection, sunrealtype*, correction, max_relative_correction)
DEFINE_GETTER(ARKProjGetNumYieldedSteps, long*, count, yielded_steps)
DEFINE_GETTER(ARKProjGetNumMetricFallbacks, long*, count, metric_fallbacks)
