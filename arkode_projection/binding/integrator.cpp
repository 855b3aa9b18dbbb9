#include "arkode_projection/binding/integrator.hpp"

#include <arkode/arkode_arkstep.h>
#include <arkode/arkode_erkstep.h>
#include <arkode/arkode_mristep.h>

#include "arkode_projection/failure.hpp"

// CALL(Name, ...) is ARKodeName(...), or before 7.1 the stepper's own function. CALL_RK is for the
// functions that MRIStep then lacked.
#if ARKPROJ_SUNDIALS_VERSION >= 701
#define CALL(name, ...) ARKode##name(memory_, __VA_ARGS__)
#define CALL_RK(name, ...) CALL(name, __VA_ARGS__)
#define CALL_ARK(name, ...) CALL(name, __VA_ARGS__)
#else
#define CALL_ARK(name, ...) ARKStep##name(memory_, __VA_ARGS__)
#define CALL_RK(name, ...)                                             \
  (stepper_ == Stepper::kErkStep ? ERKStep##name(memory_, __VA_ARGS__) \
                                 : CALL_ARK(name, __VA_ARGS__))
#define CALL(name, ...) \
  (stepper_ == Stepper::kMriStep ? MRIStep##name(memory_, __VA_ARGS__) : CALL_RK(name, __VA_ARGS__))
#endif

namespace arkproj {
namespace {

// Before 7.2, MRIStep takes fixed steps only.
bool can_adapt(Stepper stepper) {
  return stepper == Stepper::kErkStep || stepper == Stepper::kArkStep ||
         stepper == Stepper::kLsrkStep ||
         (stepper == Stepper::kMriStep && Integrator::kVersion >= 702);
}

void require_success(int flag, const char* action) {
  if (flag < 0) fail(flag, "ARKODE could not ", action, " (flag ", flag, ")");
}

}  // namespace

Integrator::Integrator(Stepper stepper, void* memory) : stepper_(stepper), memory_(memory) {
  require(stepper >= Stepper::kErkStep && stepper <= Stepper::kForcingStep, "unknown stepper ",
          static_cast<int>(stepper));
  require(memory != nullptr, "the integrator (arkode_mem) is null");
  const int needed = stepper <= Stepper::kMriStep ? 0 : (stepper == Stepper::kSprkStep ? 701 : 702);
  if (kVersion < needed) {
    fail(ARKPROJ_UNSUPPORTED, "this stepper needs SUNDIALS 7.", needed % 100, " or later, not ",
         SUNDIALS_VERSION);
  }
}

void Integrator::install(const Hooks& hooks) {
#if ARKPROJ_SUNDIALS_VERSION >= 707
  // From 7.7 on, the post-process function runs on rejected attempts too.
  require_success(CALL(SetPostStepFn, hooks.step), "set the step hook");
#else
  require_success(CALL(SetPostprocessStepFn, hooks.step), "set the step hook");
#endif
  if (stepper_ == Stepper::kMriStep) {
    require_success(CALL(SetPostprocessStageFn, hooks.stage), "set the stage hook");
  }
}

int Integrator::evolve(double tout, N_Vector yout, double& tret, int itask) {
  return CALL(Evolve, tout, yout, &tret, itask);
}

int Integrator::interpolate(double t, N_Vector y) { return CALL(GetDky, t, 0, y); }

void Integrator::reset(double t, N_Vector y) { require_success(CALL(Reset, t, y), "reset"); }

void Integrator::resize(N_Vector y, double hscale, double t, ARKVecResizeFn function, void* data) {
#if ARKPROJ_SUNDIALS_VERSION < 701
  if (stepper_ == Stepper::kMriStep) {
    return require_success(MRIStepResize(memory_, y, t, function, data), "resize");
  }
#endif
  require_success(CALL_RK(Resize, y, hscale, t, function, data), "resize");
}

void Integrator::set_stop_time(double t) {
  require_success(CALL(SetStopTime, t), "set the stop time");
}

void Integrator::set_initial_step(double h) {
  require_success(CALL_RK(SetInitStep, h), "set the step size");
}

void Integrator::use_lagrange_interpolant(int degree) {
  require_success(CALL_ARK(SetInterpolantType, ARK_INTERP_LAGRANGE), "change the interpolant");
  if (degree >= 0)
    require_success(CALL_ARK(SetInterpolantDegree, degree), "change the interpolant");
}

void Integrator::use_trivial_predictor() {
  require_success(CALL_ARK(SetPredictorMethod, 0), "change the predictor");
}

double Integrator::current_time() const {
  double t = 0;
  CALL(GetCurrentTime, &t);
  return t;
}

double Integrator::current_step() const {
  double h = 0;
  if (kVersion < 701 && stepper_ == Stepper::kMriStep) {
    CALL(GetLastStep, &h);
  } else {
    CALL_RK(GetCurrentStep, &h);
  }
  return h;
}

long Integrator::step_count() const {
  long steps = 0;
  CALL(GetNumSteps, &steps);
  return steps;
}

long Integrator::adaptivity_count() const {
  if (!can_adapt(stepper_)) return 0;
  long limited_by_accuracy = 0;
  long limited_by_stability = 0;
  CALL_RK(GetNumAccSteps, &limited_by_accuracy);
  CALL_RK(GetNumExpSteps, &limited_by_stability);
  return limited_by_accuracy + limited_by_stability;
}

void* Integrator::user_data() const {
  void* data = nullptr;
  CALL(GetUserData, &data);
  return data;
}

bool Integrator::error_weights(N_Vector weights) const {
  return (can_adapt(stepper_) || stepper_ == Stepper::kMriStep) &&
         CALL(GetErrWeights, weights) == ARK_SUCCESS;
}

void Integrator::root_info(int* directions) const { CALL(GetRootInfo, directions); }

Integrator::Tables Integrator::tables() const {
  Tables tables;
  if (stepper_ == Stepper::kErkStep) {
    ERKStepGetCurrentButcherTable(memory_, &tables.explicit_table);
  } else if (stepper_ == Stepper::kArkStep) {
    ARKStepGetCurrentButcherTables(memory_, &tables.implicit_table, &tables.explicit_table);
  }
  return tables;
}

int Integrator::slow_stage_count() const {
  MRIStepCoupling coupling = nullptr;
  MRIStepGetCurrentCoupling(memory_, &coupling);
  return coupling != nullptr ? coupling->stages : 0;
}

void Integrator::print_memory(std::FILE* file) const { CALL(PrintMem, file); }

}  // namespace arkproj
