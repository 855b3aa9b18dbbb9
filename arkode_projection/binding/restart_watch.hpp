#pragma once

#include <optional>

#include "arkode_projection/binding/binding.hpp"
#include "arkode_projection/binding/legacy/hidden_start.hpp"

namespace arkproj {

// Sees that the application has called ARKODE's own Reset or ReInit. It commits such a restart to
// the run, or else throws and keeps it. A failed step therefore goes back to the restart, and never
// to the state before it.
class RestartWatch {
 public:
  RestartWatch(Integrator& integrator, SettingsReader& reader, legacy::Looks& looks,
               const Options& options)
      : integrator_(integrator), reader_(reader), looks_(looks), options_(options) {}

  // First in every step, which ends at t. `unattended` says that the application has had no chance
  // since the last.
  void follow(Run& run, double t, bool unattended) {
    looked_ = unattended;
    if (unattended) return;
    if (Integrator::kTellsStepStart || is_due(run, t)) look(run, t, false);
    if (integrator_.step_count() != steps_) fail_out_of_step();
  }
  // Where that look was left out, these two make up for it. The first is for a step that has
  // failed, and t is empty if ARKODE itself has given up. The second is for a proposed step, and
  // returns whether that must be proposed again.
  void look_after_failure(Run& run, std::optional<double> t, bool off_manifold) {
    if (!looked_) look(run, t, off_manifold);
  }
  bool look_after_jump(Run& run, double t) {
    return !Integrator::kTellsStepStart && !looked_ && weigh_jump(run, t);
  }

  // Where the step in progress began, or the next one will.
  Position position(const History& history) const;
  // That may be a restart which no step has seen. Before 7.7, its state is then null.
  Position position_between_steps(Run& run);
  bool holds_restart() const { return refused_time_.has_value(); }
  // Between steps: whether the integrator stands at the run's last state. It does not communicate.
  bool in_step(Run& run);
  // ARKODE's count, as it should be now.
  long steps() const { return steps_; }
  // Whether the library has placed the integrator, and no step has followed.
  bool placed() const { return placed_; }

  // The library is about to call Evolve.
  void note_call();
  void note_step() {
    ++steps_;
    placed_ = looked_ = false;
  }
  // The library has reset the integrator to its position, or to a new start of the run.
  void note_reset(bool new_start);

 private:
  static bool reads_settings_first(Run& run);
  bool is_due(Run& run, double t);
  bool weigh_jump(Run& run, double t);
  // Returns whether it found a restart. One that cannot be seen is refused only if it `explains` a
  // defect.
  bool look(Run& run, std::optional<double> t, bool explains);
  void adopt(Run& run, Position start);

  Integrator& integrator_;
  SettingsReader& reader_;
  legacy::Looks& looks_;
  const Options& options_;
  long steps_ = 0;
  bool placed_ = true;
  bool suspicious_ = true;  // the next step needs a look
  bool looked_ = false;     // in the step in progress
  double call_time_ = 0;
  std::optional<double> refused_time_;
  Vector refused_state_;
};

}  // namespace arkproj
