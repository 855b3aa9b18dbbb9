#include "arkode_projection/binding/attachment.hpp"

#include <utility>

#include "arkode_projection/binding/scoped_value.hpp"

namespace arkproj {

// ---- Between steps ----

Attachment::Attachment(Shared& shared, Integrator integrator, std::shared_ptr<Run> run,
                       ProjectorStatus& status, double t0, bool moved, const Options& options)
    : Binding(std::move(run), status, options),
      integrator_(std::move(integrator)),
      reader_(shared.reader),
      watch_(integrator_, reader_, shared.looks, options),
      slot_(*this, integrator_.memory(), &integrator_) {
  hooks_.install(slot_.hooks());
  commit_start(Change::kFirstStart, t0);
  if (moved || t0 != integrator_.current_time()) rewind();
}

void Attachment::validate(const Integrator& integrator, const Options& options) {
  require(integrator.stepper() != Stepper::kForcingStep || options.post_step,
          "ForcingStep's second stepper would go on from the unprojected state; set a post-step "
          "function that calls SUNStepper_Reset on it");
}

void Attachment::continue_with(std::shared_ptr<Run> successor) {
  run_ = std::move(successor);
  replaces_step_ = MethodTraits(options_).replaces_step;
  hooks_.configure();
  rhs_check_.restart();
}

Integrator& Attachment::integrator() {
  require_integrator();
  return integrator_;
}

bool Attachment::holds(const Integrator& integrator) {
  if (displaced_ || integrator.memory() != integrator_.memory() ||
      integrator.stepper() != integrator_.stepper() ||
      integrator.current_time() != run_->history().time() ||
      integrator.step_count() != watch_.steps())
    return false;
  return watch_.steps() > 0 || !hooks_.tagged() || hooks_.has_tag(integrator);
}

// After a ReInit it may be another integrator altogether.
bool Attachment::has_our_hooks() {
  return holds(integrator()) && !hooks_.lost() && (watch_.steps() > 0 || hooks_.tagged());
}

bool Attachment::yield_address(const Integrator* arkode) {
  displaced_ = arkode == nullptr || !holds(*arkode);
  return displaced_;
}

void Attachment::detach() {
  if (!displaced_) hooks_.remove();
}

void Attachment::require_hooks() {
  if (integrator().step_count() > watch_.steps()) hooks_.fail_without(HookKind::kStep);
}

void Attachment::require_in_step() {
  require_hooks();
  if (!watch_.in_step(*run_)) fail_out_of_step();
}

void Attachment::note_reset(bool new_start) {
  watch_.note_reset(new_start);
  stepped_in_call_ = false;
  adaptivity_count_ = integrator_.adaptivity_count();
  stage_error_.reset();
  quadrature_.restart();
  if (FinalStage* stage = hooks_.final_stage()) stage->restart(run_->workspace().whole().shape());
}

void Attachment::commit_start(Change change, double t) {
  run_->commit(change, t);
  note_reset(true);
}

void Attachment::rewind() {
  rewinder_.rewind(position().time, position().state);
  note_reset(false);
}

void Attachment::reset(double t) {
  const bool known = has_our_hooks();
  root_echo_.prepare_reset(t, integrator_, reader_);
  rewinder_.reset(t, run_->proposal().z.state());
  if (!known) hooks_.install(slot_.hooks());
  hooks_.unmark();
  commit_start(Change::kRestart, t);
}

void Attachment::move_to_proposal() {
  commit_start(Change::kRestart, run_->history().time());
  rewind();
}

void Attachment::resize(std::shared_ptr<Run> successor, N_Vector y, double hscale, double t,
                        ARKVecResizeFn function, void* data) {
  const bool known = has_our_hooks();
  integrator_.resize(y, hscale, t, function, data);
  run_ = std::move(successor);
  if (!known) hooks_.install(slot_.hooks());
  commit_start(Change::kFirstStart, t);
}

bool Attachment::covers(double t) const {
  return watch_.placed() ? t == run_->history().time() : run_->history().covers(t);
}

const double* Attachment::targets_at(double t) {
  const History& history = run_->history();
  if (run_->rates() == nullptr || t == history.time()) return nullptr;
  require(covers(t), "the targets move, and are known only within the last step, from ",
          history.previous_time(), " to ", history.time());
  if (!run_->projects_outputs() || !run_->workspace().ranks().any(history.yielded()))
    return quadrature_.targets_at(*run_, t);
  const Borrowed output = run_->workspace().whole().borrow();
  integrator_.interpolate(t, output);
  return project_interpolated(t, output);
}

const double* Attachment::project_interpolated(double t, N_Vector y) {
  return project_onto(run_->rates() ? quadrature_.targets_at(*run_, t) : nullptr, t, y, true);
}

// ---- Around ARKODE's Evolve ----

int Attachment::take_steps(double tout, N_Vector yout, double& tret, int itask, Retries retries,
                           std::optional<Failure>& failure) {
  failure.reset();
  retries_ = retries;
  if (watch_.placed()) {
    const bool in_step = watch_.in_step(*run_);
    if (!in_step) rewinder_.note_direct_restart();
    if (rewinder_.just_rewound() && itask == ARK_NORMAL && tout == run_->history().time()) {
      tret = tout;
      return ARK_SUCCESS;
    }
    if (in_step) rewinder_.keep_step_size(run_->history().time(), tout, itask);
    if (hooks_.final_stage()) hooks_.final_stage()->anticipate_fixed_steps();
  }
  // The application's right-hand side may throw through ARKODE.
  const ScopedValue scope(failure_, &failure);
  const ScopedValue stepped(stepped_in_call_, false);
  watch_.note_call();
  for (;;) {
    const long attempts = integrator_.attempt_count();
    const double admissible = rewinder_.admissible_tout(position().time, tout, itask);
    const int flag = integrator_.evolve(admissible, yout, tret, itask);
    rewinder_.restore_initial_step();
    if (failure) {
      const bool repeat = rewinder_.owes_stop_time();
      rewinder_.discard_step(position().time, position().state, failure->h, failure->settings);
      note_reset(false);
      if (!repeat) return flag;
      failure.reset();
    } else {
      recover_from_evolve(flag, attempts);
      if (flag != ARK_ROOT_RETURN || !root_echo_.is_echo(tret, integrator_, reader_)) return flag;
    }
  }
}

// Returns to the step's start if ARKODE has gone on without us, or given up within a step.
void Attachment::recover_from_evolve(int flag, long earlier_attempts) {
  const bool elsewhere = integrator_.step_count() != watch_.steps() ||
                         integrator_.current_time() != run_->history().time();
  if (integrator_.step_count() > watch_.steps() || (flag >= 0 && elsewhere)) {
    rewind();
    hooks_.fail_without(HookKind::kStep);
  }
  if (flag >= 0 || integrator_.attempt_count() == earlier_attempts) return;
  std::optional<Error> cause = stage_error_;
  try {
    run_->workspace().ranks().agree();
  } catch (const Error& in_stage) {
    cause = in_stage;
  }
  try {
    if (!stepped_in_call_) watch_.look_after_failure(*run_, std::nullopt, false);
  } catch (const Error&) {
    // The next step will report it. If the restart cannot even be read, it must stay as it is.
    if (!watch_.holds_restart()) return stage_error_.reset();
  }
  const FinalStage* stage = hooks_.final_stage();
  if (elsewhere || cause || (stage != nullptr && stage->within_step())) rewind();
  if (cause) throw Error(*cause);
}

// ---- Within a step ----

// An integrator whose projection was freed still calls the hooks that are now ours.
bool Attachment::called_by_another(double t) const {
  return displaced_ || (slot_.recycled() && t != integrator_.current_time());
}

void Attachment::require_same_length(N_Vector y) const {
  if (y->ops->nvgetlength(y) != run_->workspace().whole().length()) fail_out_of_step();
}

// A ReInit zeroes both counts.
bool Attachment::was_adaptive() {
  const long count = integrator_.adaptivity_count();
  const long earlier = std::exchange(adaptivity_count_, count);
  return count > (watch_.steps() > 0 ? earlier : 0);
}

// Among ranks, a failure waits for the next agreement.
void Attachment::show(Role role, const PostStepFn& function, double t, N_Vector y) {
  if (function) run_->workspace().ranks().call(role, function, t, y);
}

// A failure waits for the step hook, which can report it without making ARKODE print.
int Attachment::on_stage(double t, N_Vector y, void* user_data, HookKind kind) noexcept {
  if (called_by_another(t) || stage_error_) return 0;
  const ScopedValue scope(in_hook_, true);
  status_.user_data = user_data;
  try {
    require_same_length(y);
    if (kind == HookKind::kStage) show(Role::kPostStage, options_.post_stage, t, y);
    if (run_->rates() && integrator_.is_runge_kutta()) quadrature_.take_stage(*run_->rates(), t, y);
    if (!hooks_.final_stage() || !hooks_.final_stage()->arrives(kind)) return 0;
    watch_.follow(*run_, t, stepped_in_call_);
    project(t, y, false);
  } catch (...) {
    stage_error_ = current_error();
  }
  return 0;
}

// Watch for a restart, propose, and commit.
int Attachment::on_step(double t, N_Vector y, void* user_data) noexcept {
  // Our own integrator may stand at that time, but no step of it ends there.
  if (called_by_another(t) || (slot_.recycled() && t == run_->history().time())) return 0;
  const ScopedValue scope(in_hook_, true);
  status_.user_data = user_data;
  const FinalStage* stage = hooks_.final_stage();
  try {
    rewinder_.finish_step(run_->history().time(), t);
    require_same_length(y);
    if (stage == nullptr || !stage->has_arrived()) watch_.follow(*run_, t, stepped_in_call_);
    if (stage_error_) throw Error(*stage_error_);
    hooks_.begin_step();
    if (hooks_.forwards_stages() && mark_bypasses_last_stage(integrator_))
      show(Role::kPostStage, options_.post_stage, t, y);
    const bool adaptive = was_adaptive();
    if (stage == nullptr || !was_projected_in_stage(y, adaptive)) project(t, y, adaptive);
    run_->commit(Change::kStep, t);
  } catch (...) {
    try {
      return handle_failure(t, y, current_error());
    } catch (...) {
      return -1;
    }
  }
  watch_.note_step();
  hooks_.finish_step(changed_, std::exchange(stepped_in_call_, failure_ != nullptr));
  return 0;
}

// Confirms that MRIStep has kept the state that was projected, if it had to.
bool Attachment::was_projected_in_stage(N_Vector y, bool adaptive) {
  FinalStage& stage = *hooks_.final_stage();
  const bool kept =
      stage.has_arrived() && run_->workspace().are_equal(y, run_->proposal().z.state());
  if (!kept && !adaptive && stage.was_awaited()) hooks_.fail_without(HookKind::kStage);
  stage.finish_step(!adaptive);
  return kept;
}

// Replaces y by the proposed state.
void Attachment::project(double t, N_Vector y, bool adaptive) {
  Run& run = *run_;
  // A stop time may have shortened a fixed step, or relaxation scaled it.
  const double planned = integrator_.current_step();
  const double start = run.history().time();
  const double h = same_time(t, start + planned, planned) ? planned : t - start;
  if (run.rates()) quadrature_.finish(run, t, y);
  origin_.known = true;
  origin_.adaptive = adaptive;
  origin_.slope = &slope_;
  do {
    if (run.wants_details(adaptive) || options_.use_error_weights || replaces_step_ ||
        origin_.implicit) {
      propose_in_detail(t, h, y);
    } else {
      changed_ = run.propose_step(t, h, y, origin_);
    }
  } while (watch_.look_after_jump(run, t));
  Workspace& workspace = run.workspace();
  if (changed_) workspace.whole().copy(run.proposal().z.state(), y);
  if (!options_.post_step) return;
  changed_ = true;
  show(Role::kPostStep, options_.post_step, t, y);
  workspace.ranks().check_finite(Role::kPostStep, y);
  workspace.ranks().agree();
  run.amend(y);
}

[[gnu::noinline]] void Attachment::propose_in_detail(double t, double h, N_Vector y) {
  require(
      !origin_.adaptive || !replaces_step_,
      "this method replaces ARKODE's step, so ARKODE's error estimate does not describe it; fix "
      "the step size with SetFixedStep");
  if (uses_rhs(options_)) rhs_check_.run(run_->tools(), run_->history().last(), h, t, y);
  const Integrator::Tables tables = integrator_.tables();
  origin_.implicit = tables.implicit_table != nullptr;
  origin_.keeps_linear_invariants = tables.explicit_table != nullptr && !origin_.implicit;
  origin_.order = integrator_.order();
  Origin origin = origin_;
  if (failure_ != nullptr && origin.adaptive) {
    origin.retries = stepped_in_call_ ? 0 : retries_.taken;
    origin.can_retry = origin.retries < retries_.allowed;
  }
  if (!origin.adaptive && !origin.implicit && !options_.use_error_weights)
    return void(changed_ = run_->propose_step(t, h, y, origin));
  const Borrowed weights = run_->workspace().whole().borrow();
  origin.error_weights =
      origin.adaptive || origin.implicit ? error_weights(weights) : real_error_weights(weights);
  require(origin.error_weights != nullptr || !options_.use_error_weights,
          "the metric asks for ARKODE's error weights, but this fixed-step run has none; set "
          "weights of your own");
  changed_ = run_->propose_step(t, h, y, origin);
}

// The integrator's own, or else the user's.
bool Attachment::find_slope(double t, N_Vector y, N_Vector slope) {
  integrator_.enable_slope();
  if (integrator_.has_slope())
    return !run_->workspace().ranks().any(!integrator_.slope(t, y, slope));
  if (!options_.rhs || run_->workspace().confined()) return false;
  evaluate_rhs(run_->tools(), options_.rhs, t, y, slope);
  run_->tools().consensus.agree();
  return true;
}

[[gnu::noinline]] int Attachment::handle_failure(double t, N_Vector y, Error error) {
  if (failure_ == nullptr || !rewinder_.owes_stop_time()) ++status_.summary.failures;
  const bool resized = N_VGetLength(y) != run_->workspace().whole().length();
  const bool off_manifold =
      error.flag() == ARKPROJ_CONV_FAIL || error.flag() == ARKPROJ_NOT_CONSERVED;
  try {
    if (!resized) watch_.look_after_failure(*run_, t, off_manifold);
  } catch (const Error& restart) {
    error = restart;
  }
  const IntegratorSettings settings = reader_.read(integrator_);
  const auto [start, state] = position();
  // An outer integrator resets its inner one, forces it, and always gives it a stop time.
  const bool may_be_inner = failure_ == nullptr && settings.stop_time && !hooks_.final_stage() &&
                            (off_manifold || error.flag() == ARKPROJ_OUT_OF_SYNC);
  const std::string message =
      describe_failed_step(start, t, error.what()) +
      (may_be_inner ? ". If this is the inner integrator of MRIStep, SplittingStep or ForcingStep, "
                      "attach to the outer one instead"
                    : "");
  if (failure_ == nullptr || resized) {
    status_.message = message;
    if (resized) return -1;
    // This also makes ARKODE's tret the step's start.
    rewinder_.discard_step(start, state, t - start, settings);
    note_reset(false);
    return -1;
  }
  // A failing hook makes ARKODE print. A stop time ends its call quietly, and take_steps then
  // discards the step.
  *failure_ = Failure{{error.flag(), message}, t - start, settings};
  N_VScale(1, state, y);
  integrator_.set_stop_time(t);
  return 0;
}

}  // namespace arkproj
