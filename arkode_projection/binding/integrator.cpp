#include "arkode_projection/binding/integrator.hpp"

#include <arkode/arkode_arkstep.h>
#include <arkode/arkode_erkstep.h>
#if ARKPROJ_SUNDIALS_VERSION >= 701
#include <arkode/arkode_sprkstep.h>
#endif

#include <algorithm>

#include "arkode_projection/failure.hpp"

// CALL(Name, ...) is ARKodeName(...), or before 7.1 the stepper's own function. CALL_RK is for the
// functions that MRIStep then lacked.
#if ARKPROJ_SUNDIALS_VERSION >= 701
#define CALL(name, ...) ARKode##name(memory_, __VA_ARGS__)
#define CALL_RK(name, ...) CALL(name, __VA_ARGS__)
#else
#include "arkode_projection/binding/legacy/stepper_calls.hpp"
#endif

// The value that one of those calls gives for a getter.
#define GET(Type, call, name) \
  [this] {                    \
    Type value{};             \
    call(Get##name, &value);  \
    return value;             \
  }()

namespace arkproj {
namespace {

// Before 7.2, MRIStep takes fixed steps only.
bool can_adapt(Stepper stepper) {
  return stepper == Stepper::kErkStep || stepper == Stepper::kArkStep ||
         stepper == Stepper::kLsrkStep ||
         (stepper == Stepper::kMriStep && Integrator::kVersion >= 702);
}

}  // namespace

void require_success(int flag, const char* action) {
  if (flag < 0) fail(flag, "ARKODE could not ", action, " (flag ", flag, ")");
}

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

bool Integrator::keeps_last_stage() const {
  return stepper_ == Stepper::kArkStep ? kReusesLastStage : kLastStageHasOwnHook;
}

void Integrator::set_hook(HookKind kind, const Hooks& hooks) {
  if (kind == HookKind::kStage)
    return require_success(CALL(SetPostprocessStageFn, hooks.stage), "set the stage hook");
#if ARKPROJ_SUNDIALS_VERSION >= 707
  require_success(kind == HookKind::kStep ? CALL(SetPostStepFn, hooks.step)
                                          : CALL(SetPostprocessStepFn, hooks.last_stage),
                  "set the step hook");
#else
  require_success(CALL(SetPostprocessStepFn, hooks.step), "set the step hook");
#endif
}

int Integrator::evolve(double tout, N_Vector yout, double& tret, int itask) {
  return CALL(Evolve, tout, yout, &tret, itask);
}

void Integrator::interpolate(double t, N_Vector y) const {
  require_success(CALL(GetDky, t, 0, y), "interpolate");
}

void Integrator::reset(double t, N_Vector y) {
  require_success(CALL(Reset, t, y), "reset");
  // Reset keeps the pointer that it is given, and the integrator may outlive y.
  if (kTellsStepStart) require_success(CALL(Reset, t, step_start().state), "reset");
}

void Integrator::resize(N_Vector y, double hscale, double t, ARKVecResizeFn function, void* data) {
#if ARKPROJ_SUNDIALS_VERSION < 701
  if (stepper_ == Stepper::kMriStep)
    return require_success(MRIStepResize(memory_, y, t, function, data), "resize");
#endif
  require_success(CALL_RK(Resize, y, hscale, t, function, data), "resize");
}

void Integrator::set_stop_time(double t) {
  require_success(CALL(SetStopTime, t), "set the stop time");
}

void Integrator::set_initial_step(double h) {
  require_success(CALL_RK(SetInitStep, h), "set the step size");
}

void Integrator::forget_autonomy() {
#if ARKPROJ_SUNDIALS_VERSION >= 701
  require_success(CALL(SetAutonomous, SUNFALSE), "change the nonlinear system");
#endif
}

void Integrator::preallocate() {
#if ARKPROJ_SUNDIALS_VERSION >= 707
  require_success(ARKodeInit(memory_), "reset");
#endif
}

bool Integrator::has_warning_limit() const {
  return can_adapt(stepper_) && stepper_ != Stepper::kMriStep;
}

void Integrator::set_warning_limit(int limit) { CALL(SetMaxHnilWarns, limit); }

double Integrator::current_time() const { return GET(double, CALL, CurrentTime); }

double Integrator::current_step() const {
  if (kVersion < 701 && stepper_ == Stepper::kMriStep) return last_step();
  return GET(double, CALL_RK, CurrentStep);
}

double Integrator::last_step() const { return GET(double, CALL, LastStep); }

double Integrator::initial_step() const { return GET(double, CALL_RK, ActualInitStep); }

Position Integrator::step_start() const {
#if ARKPROJ_SUNDIALS_VERSION >= 707
  return {GET(double, CALL, LastTime), GET(N_Vector, CALL, LastState)};
#else
  return {};
#endif
}

long Integrator::step_count() const { return GET(long, CALL, NumSteps); }

long Integrator::attempt_count() const {
  // It then made one attempt a step.
  if (kVersion < 701 && stepper_ == Stepper::kMriStep) return step_count();
  return GET(long, CALL_RK, NumStepAttempts);
}

long Integrator::adaptivity_count() const {
  return can_adapt(stepper_) ? GET(long, CALL_RK, NumAccSteps) + GET(long, CALL_RK, NumExpSteps)
                             : 0;
}

void* Integrator::user_data() const { return GET(void*, CALL, UserData); }

bool Integrator::error_weights(N_Vector weights) const {
  return (can_adapt(stepper_) || stepper_ == Stepper::kMriStep) &&
         CALL(GetErrWeights, weights) == ARK_SUCCESS;
}

bool Integrator::error_estimate(N_Vector estimate) const {
  return kVersion >= 702 && CALL_RK(GetEstLocalErrors, estimate) == ARK_SUCCESS;
}

void Integrator::enable_slope() {
#if ARKPROJ_SUNDIALS_VERSION >= 702
  if (as_sunstepper_ || !is_runge_kutta()) return;
  SUNStepper view = nullptr;
  require_success(ARKodeCreateSUNStepper(memory_, &view), "create a SUNStepper");
  as_sunstepper_.reset(view, [](SUNStepper old) { SUNStepper_Destroy(&old); });
#endif
}

bool Integrator::slope([[maybe_unused]] double t, [[maybe_unused]] N_Vector y,
                       [[maybe_unused]] N_Vector result) const {
#if ARKPROJ_SUNDIALS_VERSION >= 702
  return as_sunstepper_ && SUNStepper_FullRhs(static_cast<SUNStepper>(as_sunstepper_.get()), t, y,
                                              result, SUN_FULLRHS_OTHER) == SUN_SUCCESS;
#else
  return false;
#endif
}

void Integrator::root_info(int* directions) const { CALL(GetRootInfo, directions); }

int Integrator::order() const {
  if (stepper_ == Stepper::kLsrkStep) return 2;
  if (stepper_ == Stepper::kMriStep) return coupling()->q;
#if ARKPROJ_SUNDIALS_VERSION >= 701
  if (stepper_ == Stepper::kSprkStep) {
    ARKodeSPRKTable method = nullptr;
    SPRKStepGetCurrentMethod(memory_, &method);
    return method->q;
  }
#endif
  const auto [explicit_table, implicit_table] = tables();
  if (explicit_table == nullptr) return implicit_table == nullptr ? 1 : implicit_table->q;
  return implicit_table == nullptr ? explicit_table->q
                                   : std::min(explicit_table->q, implicit_table->q);
}

Integrator::Tables Integrator::tables() const {
  Tables tables;
  if (stepper_ == Stepper::kErkStep) ERKStepGetCurrentButcherTable(memory_, &tables.explicit_table);
  if (stepper_ == Stepper::kArkStep)
    ARKStepGetCurrentButcherTables(memory_, &tables.implicit_table, &tables.explicit_table);
  return tables;
}

MRIStepCoupling Integrator::coupling() const {
  MRIStepCoupling coupling = nullptr;
  MRIStepGetCurrentCoupling(memory_, &coupling);
  return coupling;
}

CouplingFamily Integrator::coupling_family() const {
#if ARKPROJ_SUNDIALS_VERSION >= 702
  if (coupling()->type == MRISTEP_MERK) return CouplingFamily::kMerk;
  if (coupling()->type == MRISTEP_SR) return CouplingFamily::kStageRestart;
#endif
  return CouplingFamily::kGark;
}

void Integrator::print_memory(std::FILE* file) const { CALL(PrintMem, file); }

void Integrator::write_parameters(std::FILE* file) const { CALL(WriteParameters, file); }

}  // namespace arkproj
