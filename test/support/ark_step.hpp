#pragma once

#include <arkode/arkode_arkstep.h>
#include <sunlinsol/sunlinsol_dense.h>
#include <sunmatrix/sunmatrix_dense.h>

#include "test/support/simulation.hpp"

#define ARK(name) STEPPER_FN(ARKStep, name)

namespace support {

// An ARKStep integrator, with a dense solver if it has an implicit part.
class ArkStep {
 public:
  ArkStep(arkproj::RhsFn explicit_part, arkproj::RhsFn implicit_part, N_Vector y,
          SUNContext context)
      : parts_{std::move(explicit_part), std::move(implicit_part)},
        matrix_(SUNDenseMatrix(N_VGetLength(y), N_VGetLength(y), context)),
        solver_(SUNLinSol_Dense(y, matrix_, context)),
        memory_(ARKStepCreate(parts_[0] ? call<0> : nullptr, parts_[1] ? call<1> : nullptr, 0, y,
                              context)) {
    ARK(SetUserData)(memory_, this);
    ARK(SetMaxNumSteps)(memory_, 20000);
    if (parts_[1]) ARK(SetLinearSolver)(memory_, solver_, matrix_);
  }
  ArkStep(const ArkStep&) = delete;
  ArkStep& operator=(const ArkStep&) = delete;
  ~ArkStep() {
    ARK(Free)(&memory_);
    SUNLinSolFree(solver_);
  }

  operator void*() const { return memory_; }

 private:
  template <int Part>
  static int call(double t, N_Vector y, N_Vector f, void* self) {
    return static_cast<ArkStep*>(self)->parts_[Part](t, y, f);
  }

  std::array<arkproj::RhsFn, 2> parts_;
  examples::Matrix matrix_;
  SUNLinearSolver solver_;
  void* memory_;
};

}  // namespace support
