#pragma once

#include <memory>
#include <optional>
#include <string>

#include "arkode_projection/binding/hook_table.hpp"
#include "arkode_projection/binding/root_echo.hpp"
#include "arkode_projection/binding/settings_reader.hpp"
#include "arkode_projection/error.hpp"
#include "arkode_projection/methods/engine.hpp"

namespace arkproj {

// What outlives an attachment.
struct Record {
  Summary summary;
  std::string message;
  void* user_data = nullptr;
};

// Ties an Engine to an integrator: it serves the hooks, and keeps the two in step.
class Attachment final : private HookTarget, private StepOrigin {
 public:
  // A step that failed under take_steps, and what is needed to try it again.
  struct Failure {
    Error error;
    double h;
    IntegratorSettings settings;
  };

  // `engine` has a start at t0 prepared; `moved` says that it differs from the integrator's.
  Attachment(Integrator integrator, std::unique_ptr<Engine> engine, Record& record, double t0,
             bool moved, const Options& options);

  Integrator& integrator();
  Engine& engine() { return *engine_; }
  bool in_hook() const { return in_hook_; }
  void detach();

  // Calls ARKODE's Evolve. After a failed step the integrator is back at the last good state.
  int take_steps(double tout, N_Vector yout, double& tret, int itask,
                 std::optional<Failure>& failure);
  // Throws if the integrator was reset or resized directly.
  void require_in_step();
  void set_stop_time(double t);
  RootEcho& root_echo() { return root_echo_; }
  // The engine has a start at t prepared; moves the integrator there.
  void reset(double t);

  // The engine, or its successor, has a start prepared, at which the integrator now stands.
  void restart(double t, std::unique_ptr<Engine> successor = nullptr);
  // Moves the integrator to the last good state, keeping its stop time.
  void rewind();
  // Hands the last good state to an engine with other options.
  void continue_with(std::unique_ptr<Engine> successor);

 private:
  int on_step(double t, N_Vector y, void* user_data) noexcept override;
  int on_stage(double t, N_Vector y, void* user_data) noexcept override;
  bool yield_address(double time, long steps) override;

  bool adaptive() override;
  bool implicit() override { return integrator_.tables().implicit_table != nullptr; }
  int explicit_order() override;
  bool error_weights(N_Vector weights) override { return integrator_.error_weights(weights); }
  void require_continuity() override;

  bool called_by_another(double t) const;
  void project(double t, N_Vector y);
  double checked_step_size(double t, N_Vector y);
  int handle_failure(double t, N_Vector y, const Error& error);
  void rewind(const IntegratorSettings& settings, double failed_time);
  void protect_stiff_run();
  void note_restart();
  void update_last_stage();

  Integrator integrator_;
  std::unique_ptr<Engine> engine_;
  Record& record_;
  SettingsReader reader_;
  RootEcho root_echo_;
  bool displaced_ = false;
  bool in_hook_ = false;

  long steps_ = 0;  // ARKODE's count, as it should be now
  bool restarting_ = true;
  long adaptivity_count_ = 0;
  std::optional<bool> adaptive_;  // for the step in progress
  bool corrected_ = false;
  std::optional<bool> marked_in_this_call_;
  double stop_time_ = 0;
  double tout_ = 0;
  std::optional<Failure>* failure_ = nullptr;  // set under take_steps

  int stages_seen_ = 0;
  int stages_per_step_ = 0;
  bool projected_in_stage_ = false;
  std::optional<Error> stage_error_;

  // Last, so that it is given back before anything that the hooks use.
  HookSlot slot_;
};

}  // namespace arkproj
