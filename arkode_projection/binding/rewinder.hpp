#pragma once

#include <optional>
#include <utility>

#include "arkode_projection/binding/settings_reader.hpp"

namespace arkproj {

// Moves the integrator with ARKODE's Reset, and hides what else a Reset does.
class Rewinder {
 public:
  Rewinder(Integrator& integrator, SettingsReader& reader)
      : integrator_(integrator), reader_(reader) {}

  // The application asked for this one, so the stop time is cleared.
  void reset(double t, N_Vector y);
  // The application knows of neither of these. The second discards a step of size h, at whose end
  // `settings` were read.
  void rewind(double t, N_Vector y);
  void discard_step(double t, N_Vector y, double h, const IntegratorSettings& settings);

  // After a Reset, only the initial step can say how long the next one is. It is put back as soon
  // as ARKODE has used it.
  void set_next_step(double h, const IntegratorSettings& settings);
  // Call before the first step after one of our resets, at time t.
  void keep_step_size(double t, double tout, int itask);
  void restore_initial_step() {
    if (std::exchange(owes_initial_step_, false)) integrator_.set_initial_step(initial_step_);
  }

  void set_stop_time(double t);
  // The tout to give ARKODE at time t. After a Reset it refuses one that is not ahead, even in
  // one-step mode.
  double admissible_tout(double t, double tout, int itask);
  bool just_rewound() const { return just_rewound_; }
  void note_direct_restart() { just_rewound_ = false; }
  // Call at the end of every step. It fails if the step has passed a stop time that a rewind had
  // cleared; discard_step then restores it.
  void finish_step(double start, double end) {
    just_rewound_ = false;
    restore_initial_step();
    if (stop_time_unread_) restore_stop_time(start, end);
  }
  bool owes_stop_time() const { return owed_stop_time_.has_value(); }

 private:
  void restore_stop_time(double start, double end);

  Integrator& integrator_;
  SettingsReader& reader_;
  bool just_rewound_ = false;
  bool stop_time_unread_ = false;
  std::optional<double> owed_stop_time_;
  double step_ = 0;  // the last one before the rewind, for its direction
  bool owes_initial_step_ = false;
  bool has_retried_ = false;
  double initial_step_ = 0;
  double stop_time_ = 0;
  double tout_ = 0;
};

}  // namespace arkproj
