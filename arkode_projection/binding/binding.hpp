#pragma once

#include <memory>
#include <string>
#include <utility>

#include "arkode_projection/binding/hook_table.hpp"
#include "arkode_projection/failure.hpp"
#include "arkode_projection/run/run.hpp"

namespace arkproj {

// What outlives a binding.
struct ProjectorStatus {
  Summary summary;
  std::vector<double> unconfirmed_multipliers;  // the user may hold a reference to them
  std::string message;
  void* user_data = nullptr;
};

// After an interpolated output, a running integrator is ahead of the application.
inline void require_start_time(double t0, double now, long steps) {
  require(t0 == now || steps > 0, "t0 is ", t0, ", but the integrator starts at ", now);
}

[[noreturn]] inline void fail_out_of_step() {
  fail(ARKPROJ_OUT_OF_SYNC,
       "the integrator was reset, reinitialised or resized directly; call ARKProjReset or "
       "ARKProjResize instead, or afterwards. If a framework restarts it, call "
       "ARKProjSetFollowRestarts");
}

// Ties a Run to an integrator of ARKODE or CVODE, and keeps the two in step.
class Binding : public HookTarget {
 public:
  Run& run() { return *run_; }
  const std::shared_ptr<Run>& shared_run() const { return run_; }
  bool in_hook() const { return in_hook_; }

  // Learns what the integrator has done since the last hook. Returns its user_data.
  virtual void* catch_up() = 0;
  // Whether the run has a step proposed that the integrator has yet to accept.
  virtual bool has_unconfirmed_step() const { return false; }
  // Throws if the integrator was reset or resized directly. It does not communicate.
  virtual void require_in_step() = 0;
  virtual void require_support(const Options& options) = 0;
  // Call when the options have changed.
  virtual void continue_with(std::shared_ptr<Run> successor) { run_ = std::move(successor); }
  virtual void detach() = 0;

  // The run has a start proposed. These move the integrator there, and commit it. The first is the
  // application's wish; the second stays at the last good time, and keeps the stop time.
  virtual void reset(double t) = 0;
  virtual void move_to_proposal() { reset(run_->history().time()); }

  // Whether the integrator can interpolate at t.
  virtual bool covers(double t) const { return run_->history().covers(t); }
  // The targets at a time that it covers. Null if they are those of the last step's end.
  virtual const double* targets_at(double /*t*/) { return nullptr; }
  void project_state(double t, N_Vector y) { project_onto(targets_at(t), t, y, false); }

 protected:
  // `options` are the projector's own, and so always the present ones.
  Binding(std::shared_ptr<Run> run, ProjectorStatus& status, const Options& options)
      : run_(std::move(run)), status_(status), options_(options) {}

  const double* project_onto(const double* goal, double t, N_Vector y, bool interpolated) {
    if (!options_.use_error_weights) return run_->output(t, y, goal, nullptr, interpolated);
    const Borrowed weights = run_->workspace().whole().borrow();
    return run_->output(t, y, goal,
                        run_->history().stepped() ? real_error_weights(weights) : nullptr,
                        interpolated);
  }
  // These return `weights`, or null if the integrator has none. The first may give a placeholder.
  virtual N_Vector error_weights(N_Vector weights) = 0;
  N_Vector real_error_weights(N_Vector weights) {
    return error_weights(weights) != nullptr && max_norm(weights) > kLeastWeight ? weights
                                                                                 : nullptr;
  }
  void require_integrator() const {
    if (displaced_)
      fail(ARKPROJ_OUT_OF_SYNC, "the integrator was freed or taken over by another projection");
  }
  static std::string describe_failed_step(double start, double end, const char* cause) {
    return join("in the step from t = ", time_text(start), " to ", time_text(end), ": ", cause);
  }

  std::shared_ptr<Run> run_;
  ProjectorStatus& status_;
  const Options& options_;
  bool displaced_ = false;
  bool in_hook_ = false;
};

}  // namespace arkproj
