// What an attachment does within a step.
#include <utility>

#include "arkode_projection/binding/attachment.hpp"
#include "arkode_projection/binding/implicit_steps.hpp"
#include "arkode_projection/binding/last_stage.hpp"
#include "arkode_projection/binding/out_of_step.hpp"
#include "arkode_projection/binding/scoped_value.hpp"

namespace arkproj {

bool Attachment::adaptive() {
  if (!adaptive_) {
    // Most steps do not ask, and any of those may have been the last adaptive one.
    const long attempts = integrator_.adaptivity_count() - adaptivity_count_;
    adaptive_ = attempts > 0 && attempts > steps_ - steps_at_adaptivity_count_;
    adaptivity_count_ += attempts;
    steps_at_adaptivity_count_ = steps_ + 1;
  }
  return *adaptive_;
}

StepKind Attachment::kind() {
  const Integrator::Tables tables = integrator_.tables();
  const bool is_explicit = tables.explicit_table != nullptr && tables.implicit_table == nullptr;
  return {integrator_.order(), is_explicit};
}

void Attachment::interpolate(double t, N_Vector y) {
  const int flag = integrator_.interpolate(t, y);
  if (flag < 0) fail(flag, "ARKODE could not interpolate (flag ", flag, ")");
}

// An integrator whose projection was freed still calls the hooks that are now ours.
bool Attachment::called_by_another(double t) const {
  return displaced_ || (slot_.recycled() && t != integrator_.current_time());
}

void Attachment::require_same_length(N_Vector y) const {
  if (y->ops->nvgetlength(y) != run_->length()) fail_out_of_step();
}

void Attachment::require_same_run(double t) {
  if (!watched() && (follows_restarts_ || compares_starts_ || status_.routine_looks.admits() ||
                     awaits_first_look_)) {
    look_for_restart(t);
  }
  if (integrator_.step_count() != steps_) fail_out_of_step();
}

void Attachment::project(double t, N_Vector y) {
  const double h = clock_.step_size(run_->time(), t, failure_ != nullptr);
  if (run_->has_rates()) quadrature_.finish(*run_, t, y);
  corrected_ = run_->prepare_step(t, h, y, *this);
}

// A failure waits for the step hook, which can report it without making ARKODE print.
[[gnu::flatten]] int Attachment::on_stage(double t, N_Vector y, void* user_data,
                                          HookKind kind) noexcept {
  if (called_by_another(t) || stage_error_) return 0;
  const ScopedValue scope(in_hook_, true);
  status_.user_data = user_data;
  try {
    require_same_length(y);
    if (kind == HookKind::kStage) run_->show_stage(t, y);
    if (run_->has_rates() && quadrature_.needs_stages()) quadrature_.take_stage(*run_, t, y);
    if (!final_stage_ || !final_stage_->arrives(kind)) return 0;
    require_same_run(t);
    adaptive_ = false;
    project(t, y);
  } catch (...) {
    stage_error_ = current_error();
  }
  return 0;
}

// Confirms that MRIStep has kept the state that was projected, if it had to.
[[gnu::noinline]] bool Attachment::was_projected_in_stage(N_Vector y) {
  const bool kept = final_stage_->has_arrived() && run_->is_prepared(y);
  if (!kept && !adaptive() && final_stage_->was_awaited()) {
    hooks_lost_ = true;
    fail_without_stage_hook();
  }
  final_stage_->finish_step(!adaptive());
  return kept;
}

[[gnu::flatten]] int Attachment::on_step(double t, N_Vector y, void* user_data) noexcept {
  // Our own integrator may stand at that time, but no step of it ends there.
  if (called_by_another(t) || (slot_.recycled() && t == run_->time())) return 0;
  const ScopedValue scope(in_hook_, true);
  status_.user_data = user_data;
  adaptive_.reset();
  try {
    if (!rewinder_.finish_step(run_->time(), t)) {
      fail(ARKPROJ_OUT_OF_SYNC,
           "MRIStep passed its stop time, which projecting the start had cleared; it is set again, "
           "so repeat the call");
    }
    if (stage_error_) throw Error(*stage_error_);
    require_same_length(y);
    if (!final_stage_ || !final_stage_->has_arrived()) require_same_run(t);
    if (std::exchange(first_step_, false)) avoid_stale_residuals(integrator_, reader_);
    if (forwards_stages_ && mark_bypasses_last_stage(integrator_)) run_->show_stage(t, y);
    if (!final_stage_ || !was_projected_in_stage(y)) project(t, y);
    run_->adopt_step(t);
  } catch (...) {
    try {
      return handle_failure(t, y, current_error());
    } catch (...) {
      return -1;
    }
  }
  restarting_ = false;
  ++steps_;
  status_.routine_looks.count_step();
  status_.surprise_looks.count_step();
  if (Integrator::kReusesLastStage) update_last_stage();
  return 0;
}

void Attachment::update_last_stage() {
  const bool changed = corrected_ || run_->has_post_step();
  if (marked_in_this_call_ == changed) return;
  mark_last_stage(integrator_, changed);
  // Between calls of Evolve the application may set another table; within one it cannot.
  if (failure_ != nullptr) marked_in_this_call_ = changed;
}

Error Attachment::explain(const Error& error, double t, const IntegratorSettings& settings) const {
  Error cause = error;
  const bool off_manifold =
      error.flag() == ARKPROJ_CONV_FAIL || error.flag() == ARKPROJ_NOT_CONSERVED;
  if (off_manifold && !restarting_ && settings.restarting) {
    try {
      fail_out_of_step();
    } catch (const Error& reset) {
      cause = reset;
    }
  }
  // An outer integrator resets its inner one, forces it, and always gives it a stop time.
  const bool may_be_inner = failure_ == nullptr && settings.stop_time && !final_stage_ &&
                            (off_manifold || error.flag() == ARKPROJ_OUT_OF_SYNC);
  return {cause.flag(),
          describe_failed_step(t, cause.what()) +
              (may_be_inner ? ". If this is the inner integrator of MRIStep, SplittingStep or "
                              "ForcingStep, attach to the outer one instead"
                            : "")};
}

[[gnu::noinline]] int Attachment::handle_failure(double t, N_Vector y, const Error& error) {
  if (failure_ == nullptr || !rewinder_.owes_stop_time()) ++status_.summary.failures;
  const IntegratorSettings settings = reader_.read(integrator_);
  const Error described = explain(error, t, settings);
  const double h = t - run_->time();
  if (failure_ == nullptr || N_VGetLength(y) != run_->length()) {
    status_.message = described.what();
    if (N_VGetLength(y) != run_->length()) return -1;
    // This also makes ARKODE's tret the last good time.
    discard_step(h, settings);
    return -1;
  }
  // A failing hook makes ARKODE print. A stop time ends its call quietly, and take_steps then
  // discards the step.
  *failure_ = Failure{described, h, settings};
  N_VScale(1, run_->state(), y);
  integrator_.set_stop_time(t);
  return 0;
}

}  // namespace arkproj
