#pragma once

#include <optional>

#include "arkode_projection/binding/out_of_step.hpp"
#include "arkode_projection/binding/settings_reader.hpp"
#include "arkode_projection/invariants/tolerances.hpp"

namespace arkproj::legacy {

// Tells from its times whether the step in progress began where the last one ended.
class StepClock {
 public:
  StepClock(const Integrator& integrator, SettingsReader& reader)
      : integrator_(integrator), reader_(reader) {}

  // The size of the step, which must have begun at `start`. `watched` says that nobody has had the
  // chance to reset the integrator.
  double step_size(double start, double end, bool watched) {
    const double planned = integrator_.current_step();
    if (!unconfirmed_ && same_time(end, start + planned, planned)) return planned;
    const std::optional<double> h = unusual_step_size(start, end, watched);
    if (!h) fail_out_of_step();
    return *h;
  }
  void restart() { unconfirmed_.reset(); }

 private:
  std::optional<double> unusual_step_size(double start, double end, bool watched);

  const Integrator& integrator_;
  SettingsReader& reader_;
  bool relaxed_ = false;
  std::optional<double> unconfirmed_;  // the size that the last step was taken to have
};

}  // namespace arkproj::legacy
