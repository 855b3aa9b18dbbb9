#pragma once

#include <optional>

#include "arkode_projection/binding/binding.hpp"

namespace arkproj {

// The binding to CVODE. CVODE calls its projection function for every attempt, before the error
// test, so a step is committed only once CVODE is seen to have counted it.
class CvodeAttachment final : public Binding {
 public:
  // `run` has a start at t0 proposed; `moved` says that it differs from the integrator's.
  CvodeAttachment(void* memory, std::shared_ptr<Run> run, ProjectorStatus& status, double t0,
                  bool moved, const Options& options);

  // Returns the integrator's user_data.
  static void* validate(void* memory, double t0);
  static void validate(const Options& options);

  void* catch_up() override;
  bool has_unconfirmed_step() const override { return attempt_.has_value(); }
  void require_in_step() override;
  void require_support(const Options& options) override { validate(options); }
  void detach() override;
  void reset(double t) override;

  // Whether a call of the projection function at t can come from our integrator.
  bool is_called_at(double t) const;
  // CVODE's projection function. `error` may be null.
  int project(double t, N_Vector y, N_Vector correction, N_Vector error, void* user_data) noexcept;

 private:
  struct Attempt {
    double end;
    long earlier_steps;
  };

  bool yield_address(const Integrator* arkode) override;
  N_Vector error_weights(N_Vector weights) override;

  // `now` is where CVODE's next step, or the one in progress, begins.
  void confirm_attempt(double now);
  void follow_restart(double t, N_Vector work);
  void propose(double t, N_Vector correction, N_Vector error);

  void* memory_;
  std::optional<Attempt> attempt_;
  // Last, so that it is given back before anything that the hook uses.
  HookSlot slot_;
};

}  // namespace arkproj
