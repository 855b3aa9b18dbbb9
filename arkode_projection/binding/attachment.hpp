#pragma once

#include <memory>
#include <optional>

#include "arkode_projection/binding/binding.hpp"
#include "arkode_projection/binding/installed_hooks.hpp"
#include "arkode_projection/binding/rate_quadrature.hpp"
#include "arkode_projection/binding/restart_watch.hpp"
#include "arkode_projection/binding/rewinder.hpp"
#include "arkode_projection/binding/rhs_check.hpp"
#include "arkode_projection/binding/root_echo.hpp"

namespace arkproj {

// The binding to ARKODE.
class Attachment final : public Binding {
 public:
  // What one attachment leaves to the next.
  struct Shared {
    SettingsReader reader;
    legacy::Looks looks;
  };
  // A step that failed under take_steps, and what is needed to try it again.
  struct Failure {
    Error error;
    double h;
    IntegratorSettings settings;
  };

  struct Retries {
    int taken;  // of the next step
    int allowed;
  };

  // `run` has a start at t0 proposed; `moved` says that it differs from the integrator's.
  Attachment(Shared& shared, Integrator integrator, std::shared_ptr<Run> run,
             ProjectorStatus& status, double t0, bool moved, const Options& options);
  static void validate(const Integrator& integrator, const Options& options);

  void* catch_up() override { return integrator().user_data(); }
  void require_in_step() override;
  void require_support(const Options& options) override { validate(integrator_, options); }
  void continue_with(std::shared_ptr<Run> successor) override;
  void detach() override;
  void reset(double t) override;
  void move_to_proposal() override;
  bool covers(double t) const override;
  const double* targets_at(double t) override;
  // A successor, whose state may have another length, has a start at t proposed.
  void resize(std::shared_ptr<Run> successor, N_Vector y, double hscale, double t,
              ARKVecResizeFn function, void* data);

  Integrator& integrator();
  Rewinder& rewinder() { return rewinder_; }
  RootEcho& root_echo() { return root_echo_; }
  // Whether `integrator` is ours, where we left it, and not a new one at the same address.
  bool holds(const Integrator& integrator);
  void require_hooks();
  // Where the next step begins: at the last good state, or at the application's restart.
  Position standpoint() { return watch_.position_between_steps(*run_); }

  // Calls ARKODE's Evolve. After a failed step the integrator is back at its standpoint.
  int take_steps(double tout, N_Vector yout, double& tret, int itask, Retries retries,
                 std::optional<Failure>& failure);
  // Returns the targets that y has met.
  const double* project_interpolated(double t, N_Vector y);

 private:
  int on_step(double t, N_Vector y, void* user_data) noexcept override;
  int on_stage(double t, N_Vector y, void* user_data, HookKind kind) noexcept override;
  bool yield_address(const Integrator* arkode) override;
  N_Vector error_weights(N_Vector weights) override {
    return integrator_.error_weights(weights) ? weights : nullptr;
  }

  bool called_by_another(double t) const;
  void require_same_length(N_Vector y) const;
  bool was_adaptive();
  bool was_projected_in_stage(N_Vector y, bool adaptive);
  void project(double t, N_Vector y, bool adaptive);
  void propose_in_detail(double t, double h, N_Vector y);
  bool find_slope(double t, N_Vector y, N_Vector slope);
  void show(Role role, const PostStepFn& function, double t, N_Vector y);
  int handle_failure(double t, N_Vector y, Error error);
  void recover_from_evolve(int flag, long earlier_attempts);

  Position position() const { return watch_.position(run_->history()); }
  bool has_our_hooks();
  void commit_start(Change change, double t);
  void rewind();
  void note_reset(bool new_start);

  Integrator integrator_;
  SettingsReader& reader_;
  InstalledHooks hooks_{integrator_, reader_, options_};
  RestartWatch watch_;
  Rewinder rewinder_{integrator_, reader_};
  RateQuadrature quadrature_{integrator_, reader_};
  RhsCheck rhs_check_{integrator_, options_.rhs};
  RootEcho root_echo_;
  SlopeFn slope_ = [this](double t, N_Vector y, N_Vector f) { return find_slope(t, y, f); };

  bool replaces_step_ = MethodTraits(options_).replaces_step;
  Origin origin_;  // of the last step, whose details serve until the monitor wants new ones
  long adaptivity_count_ = 0;
  bool changed_ = false;  // the step in progress
  std::optional<Error> stage_error_;
  // Under take_steps: where to note a failure, and whether a step was taken.
  std::optional<Failure>* failure_ = nullptr;
  bool stepped_in_call_ = false;
  Retries retries_{};

  // Last, so that it is given back before anything that the hooks use.
  HookSlot slot_;
};

// The calls that replace ARKODE's Evolve and GetDky. The first retries adaptive steps that cannot
// be projected, and projects the output. If it throws, tret and yout are the attachment's
// standpoint.
int evolve(Attachment& attachment, Summary& summary, int max_retries, double tout, N_Vector yout,
           double& tret, int itask);
void dense_output(Attachment& attachment, double t, N_Vector y);

}  // namespace arkproj
