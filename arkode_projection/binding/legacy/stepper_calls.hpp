// Before SUNDIALS 7.1, each stepper has functions of its own. For integrator.cpp alone.
#pragma once

#define CALL_RK(name, ...)                                             \
  (stepper_ == Stepper::kErkStep ? ERKStep##name(memory_, __VA_ARGS__) \
                                 : ARKStep##name(memory_, __VA_ARGS__))
#define CALL(name, ...) \
  (stepper_ == Stepper::kMriStep ? MRIStep##name(memory_, __VA_ARGS__) : CALL_RK(name, __VA_ARGS__))
