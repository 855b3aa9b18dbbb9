#pragma once

#include <arkode/arkode.h>
#include <arkode/arkode_butcher.h>
#include <arkode/arkode_mristep.h>
#include <sundials/sundials_config.h>

#include <cstdio>
#include <memory>

#include "arkode_projection/options.hpp"

#define ARKPROJ_SUNDIALS_VERSION (100 * SUNDIALS_VERSION_MAJOR + SUNDIALS_VERSION_MINOR)

namespace arkproj {

struct Hooks {
#if ARKPROJ_SUNDIALS_VERSION >= 707
  ARKPostStepFn step = nullptr;
#else
  ARKPostProcessFn step = nullptr;
#endif
  ARKPostProcessFn stage = nullptr;
  ARKPostProcessFn last_stage = nullptr;
};

// The step hook sees accepted steps alone. From 7.7 on, PostprocessStepFn sees every last stage.
enum class HookKind { kStep, kStage, kLastStage };

enum class CouplingFamily { kGark, kMerk, kStageRestart };

struct Position {
  double time;
  N_Vector state;
};

// For the flag of a call to ARKODE.
void require_success(int flag, const char* action);

// One ARKODE integrator, whatever its stepper. It hides which functions a SUNDIALS version has,
// and names the ways in which versions behave differently.
class Integrator {
 public:
  static constexpr int kVersion = ARKPROJ_SUNDIALS_VERSION;
  // Whether a step may begin with the last stage's slope although a hook changed the state. Older
  // versions evaluate it again after any hook, which spoils a stiff run's Hermite interpolant.
  static constexpr bool kReusesLastStage = kVersion >= 607;
  static constexpr bool kLastStageHasOwnHook = kVersion >= 707;
  static constexpr bool kTellsStepStart = kVersion >= 707;

  struct Tables {
    ARKodeButcherTable explicit_table = nullptr;
    ARKodeButcherTable implicit_table = nullptr;
  };

  // Refuses a stepper that this SUNDIALS lacks.
  Integrator(Stepper stepper, void* memory);

  Stepper stepper() const { return stepper_; }
  void* memory() const { return memory_; }
  bool is_runge_kutta() const {
    return stepper_ == Stepper::kErkStep || stepper_ == Stepper::kArkStep;
  }

  // Whether the last stage of a first-same-as-last table is the step's result.
  bool keeps_last_stage() const;

  // Whether the stage hook is not called for a first stage that is the step's start.
  bool hides_explicit_first_stage() const {
    return stepper_ == Stepper::kErkStep || kReusesLastStage;
  }

  void set_hook(HookKind kind, const Hooks& hooks);

  int evolve(double tout, N_Vector yout, double& tret, int itask);
  void interpolate(double t, N_Vector y) const;
  void reset(double t, N_Vector y);
  void resize(N_Vector y, double hscale, double t, ARKVecResizeFn function, void* data);
  void set_stop_time(double t);
  void set_initial_step(double h);
  void forget_autonomy();
  // ARKodeInit, from 7.7 on.
  void preallocate();
  bool has_warning_limit() const;
  void set_warning_limit(int limit);

  double current_time() const;
  // The step in progress, unless a stop time has shortened a fixed one.
  double current_step() const;
  double last_step() const;
  // Zero from SetFixedStep or SetInitStep until the next start. Needs 7.1 for MRIStep.
  double initial_step() const;
  // Where the step in progress began, or the next one will. From 7.7 on.
  Position step_start() const;
  long step_count() const;
  long attempt_count() const;
  // Grows with every attempt of an adaptive run, and never with a fixed step.
  long adaptivity_count() const;
  void* user_data() const;
  bool error_weights(N_Vector weights) const;
  // For MRIStep. Returns false if it computes no embedded solution.
  bool error_estimate(N_Vector estimate) const;
  // The integrator's own y' at (t, y), mass matrix and all. Returns false unless enable_slope was
  // called and this version can tell.
  void enable_slope();
  bool has_slope() const { return as_sunstepper_ != nullptr; }
  bool slope(double t, N_Vector y, N_Vector result) const;
  void root_info(int* directions) const;
  // A lower bound, once a step has begun.
  int order() const;
  // Null where the stepper has none, or has not chosen yet.
  Tables tables() const;
  MRIStepCoupling coupling() const;
  CouplingFamily coupling_family() const;
  void print_memory(std::FILE* file) const;
  void write_parameters(std::FILE* file) const;

 private:
  Stepper stepper_;
  void* memory_;
  std::shared_ptr<void> as_sunstepper_;
};

}  // namespace arkproj
