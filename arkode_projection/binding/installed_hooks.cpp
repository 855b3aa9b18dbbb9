#include "arkode_projection/binding/installed_hooks.hpp"

#include <utility>

#include "arkode_projection/binding/legacy/fresh_slopes.hpp"
#include "arkode_projection/failure.hpp"

namespace arkproj {

void InstalledHooks::install(const Hooks& hooks) {
  hooks_ = hooks;
  tag_.reset();
  if (integrator_.stepper() == Stepper::kMriStep) {
    require(Integrator::kVersion < 701 || !reader_.read_parameters(integrator_).runge_kutta,
            "this integrator is no MRIStep; if it is the inner one, attach to the outer one");
    if (!final_stage_) final_stage_.emplace(integrator_, reader_, hooks);
  } else {
    const IntegratorSettings settings = reader_.read(integrator_);
    if (!options_.keep_interpolant) legacy::avoid_fresh_slopes(integrator_, settings);
    // The tag limits the warnings about tiny steps: by default to 10, and to none if it is
    // negative.
    if (integrator_.step_count() == 0 && integrator_.has_warning_limit()) {
      const int limit = settings.warning_limit;
      tag_ = limit < 0 ? -2 : limit + 1 - limit % 2;
      integrator_.set_warning_limit(*tag_);
    }
  }
  first_step_ = true;
  forwards_stages_ = needs_stages();
  if (options_.rhs) integrator_.enable_slope();
  take_hooks();
}

bool InstalledHooks::needs_stages() const {
  return options_.post_stage || (options_.rates && integrator_.is_runge_kutta());
}

void InstalledHooks::take_hooks() {
  lost_ = false;
  integrator_.set_hook(HookKind::kStep, hooks_);
  if (final_stage_) return final_stage_->take_hooks();
  if (forwards_stages_) integrator_.set_hook(HookKind::kStage, hooks_);
}

void InstalledHooks::configure() {
  if (options_.rhs) integrator_.enable_slope();
  const bool forwards = needs_stages();
  if (std::exchange(forwards_stages_, forwards) != forwards && !final_stage_)
    integrator_.set_hook(HookKind::kStage, forwards ? hooks_ : Hooks());
  if (lost_) take_hooks();
}

void InstalledHooks::remove() {
  integrator_.set_hook(HookKind::kStep, {});
  if (forwards_stages_) integrator_.set_hook(HookKind::kStage, {});
  if (final_stage_) final_stage_->release_hooks();
  unmark();
}

void InstalledHooks::fail_without(HookKind kind) {
  lost_ = true;
  if (kind == HookKind::kStep) {
    fail(ARKPROJ_OUT_OF_SYNC,
         "the integrator took steps that were not projected: a post-step function has replaced the "
         "projection's hook, or this is a new integrator. Give the function to "
         "ARKProjSetPostStepFn, or attach again");
  }
  fail(ARKPROJ_OUT_OF_SYNC,
       "MRIStep did not keep the projected stage: a post-stage or post-process function has "
       "replaced the projection's hook. Give it to ARKProjSetPostStageFn or ARKProjSetPostStepFn");
}

// An autonomous problem's solves start from the slope at the unprojected state, and a linear one
// gets no second iteration to correct that. This has them evaluate their own.
void InstalledHooks::avoid_stale_residuals() {
  first_step_ = false;
  if (Integrator::kVersion < 701 || integrator_.tables().implicit_table == nullptr) return;
  if (reader_.read(integrator_).linear) integrator_.forget_autonomy();
}

}  // namespace arkproj
