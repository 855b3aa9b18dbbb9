#pragma once

#include <arkode/arkode.h>
#include <arkode/arkode_butcher.h>
#include <sundials/sundials_config.h>

#include <cstdio>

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
};

// One ARKODE integrator, whatever its stepper. Every difference between SUNDIALS versions is here.
class Integrator {
 public:
  static constexpr int kVersion = ARKPROJ_SUNDIALS_VERSION;
  // Whether a step may begin with the last stage's slope although a hook changed the state. Older
  // versions evaluate it again after any hook, which spoils a stiff run's Hermite interpolant.
  static constexpr bool kReusesLastStage = kVersion >= 606;

  struct Tables {
    ARKodeButcherTable explicit_table = nullptr;
    ARKodeButcherTable implicit_table = nullptr;
  };

  // Refuses a stepper that this SUNDIALS lacks.
  Integrator(Stepper stepper, void* memory);

  Stepper stepper() const { return stepper_; }
  void* memory() const { return memory_; }

  void install(const Hooks& hooks);
  void remove_hooks() { install({}); }

  int evolve(double tout, N_Vector yout, double& tret, int itask);
  int interpolate(double t, N_Vector y);
  void reset(double t, N_Vector y);
  void resize(N_Vector y, double hscale, double t, ARKVecResizeFn function, void* data);
  void set_stop_time(double t);
  void set_initial_step(double h);
  // For ARKStep, before its first step. A negative degree leaves the default.
  void use_lagrange_interpolant(int degree);
  void use_trivial_predictor();

  double current_time() const;
  // The step in progress, unless a stop time has shortened a fixed one.
  double current_step() const;
  long step_count() const;
  // Grows with every attempt of an adaptive run, and never with a fixed step.
  long adaptivity_count() const;
  void* user_data() const;
  bool error_weights(N_Vector weights) const;
  void root_info(int* directions) const;
  // Null where the stepper has none, or has not chosen yet.
  Tables tables() const;
  int slow_stage_count() const;
  void print_memory(std::FILE* file) const;

 private:
  Stepper stepper_;
  void* memory_;
};

}  // namespace arkproj
