#pragma once

#include <arkode/arkode_arkstep.h>

#include "arkode_projection/binding/settings_reader.hpp"

namespace arkproj::legacy {

// Before 6.7, ARKStep evaluates the slope again after any hook, which spoils a stiff run's Hermite
// interpolant. This selects the Lagrange one, which uses no slopes.
inline void avoid_fresh_slopes([[maybe_unused]] Integrator& integrator,
                               [[maybe_unused]] const IntegratorSettings& settings) {
#if ARKPROJ_SUNDIALS_VERSION < 607
  if (!settings.implicit || settings.lagrange) return;
  void* memory = integrator.memory();
  // In mid-run it is too late to change the interpolant, but the predictor can do without it.
  if (integrator.current_step() != 0)
    return require_success(ARKStepSetPredictorMethod(memory, 0), "change the predictor");
  require_success(ARKStepSetInterpolantType(memory, ARK_INTERP_LAGRANGE), "change the interpolant");
  if (const auto degree = settings.hermite_degree)
    require_success(ARKStepSetInterpolantDegree(memory, *degree), "change the interpolant");
#endif
}

}  // namespace arkproj::legacy
