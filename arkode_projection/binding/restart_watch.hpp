#pragma once

#include <optional>

#include "arkode_projection/binding/legacy/hidden_start.hpp"
#include "arkode_projection/binding/legacy/step_clock.hpp"
#include "arkode_projection/run/run.hpp"

namespace arkproj {

// Sees that the application has called ARKODE's own Reset or ReInit. It commits such a restart to
// the run, or else throws and keeps it. A failed step therefore goes back to the restart, and never
// to the state before it.
class RestartWatch {
 public:
  struct Position {
    double time;
    N_Vector state;
  };

  // Lives as long as the library's own call of Evolve.
  class Call {
   public:
    explicit Call(RestartWatch& watch);
    Call(const Call&) = delete;
    Call& operator=(const Call&) = delete;
    ~Call();

   private:
    RestartWatch& watch_;
  };

  RestartWatch(Integrator& integrator, SettingsReader& reader, legacy::Looks& looks,
               const Options& options)
      : integrator_(integrator), reader_(reader), looks_(looks), options_(options) {}

  // First in every step, which ends at t.
  void follow(Run& run, double t) {
    looked_ = unattended_;
    if (!looked_ && is_due(run)) look(run, t);
    if (integrator_.step_count() != steps_) fail_out_of_step();
  }
  // After that.
  double step_size(const History& history, double t);
  // Where that look was left out, these two make up for it. The first is for a step that has
  // failed, and t is empty if ARKODE itself has given up. The second is for a proposed step, and
  // returns whether that must be proposed again.
  void look_after_failure(Run& run, std::optional<double> t, bool off_manifold);
  bool look_after_jump(Run& run, double t) {
    return !Integrator::kTellsStepStart && !looked_ && is_worth_a_look(run) && look(run, t);
  }

  // Where the step in progress began, or the next one will.
  Position position(const History& history) const;
  bool holds_restart() const { return refused_time_.has_value(); }
  // Between steps: whether the integrator stands at the run's last state. It does not communicate.
  bool in_step(Run& run);
  // ARKODE's count, as it should be now.
  long steps() const { return steps_; }
  // Whether the library has placed the integrator, and no step has followed.
  bool placed() const { return placed_; }

  void note_step() {
    ++steps_;
    placed_ = looked_ = false;
    unattended_ = within_call_;
    call_time_.reset();
  }
  // The library has reset the integrator to its position, or to a new start of the run.
  void note_rewind();
  void note_start();

 private:
  static bool reads_settings_first(Run& run);
  bool is_due(Run& run);
  bool is_worth_a_look(Run& run);
  // Returns whether it found a restart.
  bool look(Run& run, std::optional<double> t);
  void adopt(Run& run, Position start);

  Integrator& integrator_;
  SettingsReader& reader_;
  legacy::Looks& looks_;
  const Options& options_;
  legacy::StepClock clock_{integrator_, reader_};
  long steps_ = 0;
  bool placed_ = true;
  bool suspicious_ = true;  // the next step needs a look
  bool looked_ = false;     // in the step in progress
  bool within_call_ = false;
  bool unattended_ = false;  // the application has had no chance since the last step
  std::optional<double> call_time_;
  std::optional<double> refused_time_;
  Vector refused_state_;
};

}  // namespace arkproj
