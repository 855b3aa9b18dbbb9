#include "arkode_projection/binding/legacy/step_clock.hpp"

#include <utility>

namespace arkproj::legacy {

std::optional<double> StepClock::unusual_step_size(double start, double end, bool watched) {
  if (const auto assumed = std::exchange(unconfirmed_, std::nullopt)) {
    if (!same_time(start, start - *assumed + integrator_.last_step(), *assumed)) return {};
  }
  const double planned = integrator_.current_step();
  if (same_time(end, start + planned, planned)) return planned;

  // A stop time has shortened a fixed step, relaxation has scaled it, or it began elsewhere.
  const double h = end - start;
  if (watched) return h;
  // Relaxation scales every step, and ARKODE tells by how much only once the step is complete.
  if (relaxed_ && std::abs(h - planned) < 0.5 * std::abs(planned)) return unconfirmed_ = h;
  const IntegratorSettings settings = reader_.read(integrator_);
  const double taken = settings.step_size;
  if (!same_time(end, start + taken, taken)) return {};
  relaxed_ = integrator_.stepper() != Stepper::kMriStep &&
             !(settings.stop_time && same_time(end, *settings.stop_time, taken));
  return h;
}

}  // namespace arkproj::legacy
