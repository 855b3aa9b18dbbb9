#pragma once

#include "arkode_projection/binding/settings_reader.hpp"

namespace arkproj::legacy {

// Before 6.7, ARKStep evaluates the slope again after any hook, which spoils a stiff run's Hermite
// interpolant. This selects the Lagrange one, which uses no slopes.
inline void avoid_fresh_slopes(Integrator& integrator, const IntegratorSettings& settings) {
  if (Integrator::kReusesLastStage || !settings.implicit || settings.lagrange) return;
  if (integrator.current_step() == 0) {
    integrator.use_lagrange_interpolant(settings.hermite_degree.value_or(-1));
  } else {
    // It is too late to change the interpolant, but the predictor can do without it.
    integrator.use_trivial_predictor();
  }
}

}  // namespace arkproj::legacy
