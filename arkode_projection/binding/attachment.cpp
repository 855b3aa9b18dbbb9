#include "arkode_projection/binding/attachment.hpp"

#include <cmath>
#include <utility>

#include "arkode_projection/binding/last_stage.hpp"
#include "arkode_projection/binding/scoped_value.hpp"
#include "arkode_projection/failure.hpp"

namespace arkproj {
namespace {

// As close as ARKODE needs two times to be to treat them as one, with some room.
bool same_time(double a, double b, double h) {
  return std::abs(a - b) <= 400 * kEpsilon * (std::abs(a) + std::abs(h));
}

[[noreturn]] void fail_out_of_step() {
  fail(ARKPROJ_OUT_OF_SYNC,
       "the integrator was reset, reinitialised or resized directly; call ARKProjReset or "
       "ARKProjResize instead, or afterwards");
}

}  // namespace

Attachment::Attachment(Integrator integrator, std::unique_ptr<Engine> engine, Record& record,
                       double t0, bool moved, const Options& options)
    : integrator_(integrator),
      engine_(std::move(engine)),
      record_(record),
      slot_(*this, integrator.memory(), integrator.current_time(), integrator.step_count()) {
  const double now = integrator_.current_time();
  // After an interpolated output, a running integrator is ahead of the application.
  require(t0 == now || integrator_.step_count() > 0, "t0 is ", t0,
          ", but the integrator starts at ", now);
  require(integrator_.stepper() != Stepper::kForcingStep || options.post_step,
          "ForcingStep's second stepper would go on from the unprojected state; set a post-step "
          "function that calls SUNStepper_Reset on it");
  if (!Integrator::kReusesLastStage && integrator_.stepper() == Stepper::kArkStep &&
      !options.keep_interpolant) {
    protect_stiff_run();
  }
  restart(t0);
  if (moved || t0 != now) rewind();
  integrator_.install(slot_.hooks());
}

// The Lagrange interpolant uses no slopes, so it does not amplify the stiff error of a solve.
void Attachment::protect_stiff_run() {
  const IntegratorSettings settings = reader_.read(integrator_);
  if (!settings.implicit || settings.lagrange) return;
  if (integrator_.current_step() == 0) {
    integrator_.use_lagrange_interpolant(settings.hermite_degree.value_or(-1));
  } else {
    // It is too late to change the interpolant, but the predictor can do without it.
    integrator_.use_trivial_predictor();
  }
}

Integrator& Attachment::integrator() {
  if (displaced_) {
    fail(ARKPROJ_OUT_OF_SYNC, "the integrator was freed or taken over by another projection");
  }
  return integrator_;
}

void Attachment::detach() {
  if (displaced_) return;
  integrator_.remove_hooks();
  mark_last_stage(integrator_.tables(), false);
}

bool Attachment::yield_address(double time, long steps) {
  displaced_ = time != engine_->time() || steps != steps_;
  return displaced_;
}

void Attachment::note_restart() {
  steps_ = integrator_.step_count();
  adaptivity_count_ = integrator_.adaptivity_count();
  restarting_ = true;
  stages_seen_ = 0;
  projected_in_stage_ = false;
  stage_error_.reset();
}

void Attachment::restart(double t, std::unique_ptr<Engine> successor) {
  if (successor) engine_ = std::move(successor);
  engine_->adopt_start(t);
  stages_per_step_ = 0;
  note_restart();
}

void Attachment::reset(double t) {
  root_echo_.prepare_reset(t, integrator(), reader_);
  integrator_.reset(t, engine_->candidate());
  restart(t);
}

void Attachment::continue_with(std::unique_ptr<Engine> successor) {
  successor->prepare_continuation(engine_->time(), engine_->state(), engine_->targets());
  successor->adopt_start(engine_->time());
  successor->continue_from(*engine_);
  engine_ = std::move(successor);
  adaptivity_count_ = integrator_.adaptivity_count();
}

void Attachment::set_stop_time(double t) {
  integrator().set_stop_time(t);
  stop_time_ = t;
}

void Attachment::rewind() {
  IntegratorSettings settings;
  if (integrator_.stepper() != Stepper::kMriStep || integrator_.step_count() > 0 ||
      integrator_.current_time() != engine_->time()) {
    settings = reader_.read(integrator_);
  }
  rewind(settings, engine_->time());
}

void Attachment::rewind(const IntegratorSettings& settings, double failed_time) {
  integrator_.reset(engine_->time(), engine_->state());
  engine_->forget_last_step();
  note_restart();
  if (!settings.stop_time || same_time(*settings.stop_time, engine_->time(), 0)) return;
  // The printed stop time may lack its last digit, which a time that we know exactly supplies.
  double stop = *settings.stop_time;
  for (const double known : {failed_time, tout_, stop_time_}) {
    if (std::abs(known - *settings.stop_time) <= 1e-14 * std::abs(known)) stop = known;
  }
  integrator_.set_stop_time(stop);
}

void Attachment::require_in_step() {
  if (integrator().current_time() != engine_->time() || integrator_.step_count() != steps_) {
    fail_out_of_step();
  }
}

void Attachment::require_continuity() {
  if (!restarting_ && reader_.read(integrator_).restarting) fail_out_of_step();
}

int Attachment::take_steps(double tout, N_Vector yout, double& tret, int itask,
                           std::optional<Failure>& failure) {
  failure.reset();
  tout_ = tout;
  // The application's right-hand side may throw through ARKODE.
  const ScopedValue scope(failure_, &failure);
  const ScopedValue mark(marked_in_this_call_, std::optional<bool>());
  int flag = 0;
  do {
    flag = integrator_.evolve(tout, yout, tret, itask);
  } while (flag == ARK_ROOT_RETURN && !failure && root_echo_.is_echo(tret, integrator_, reader_));
  if (failure) {
    rewind(failure->settings, engine_->time() + failure->h);
  } else if (flag < 0 && (integrator_.current_time() != engine_->time() ||
                          integrator_.step_count() != steps_ || stages_seen_ > 0)) {
    // ARKODE gave up in the middle of a step.
    rewind();
  }
  return flag;
}

bool Attachment::adaptive() {
  if (!adaptive_) {
    const long before = std::exchange(adaptivity_count_, integrator_.adaptivity_count());
    adaptive_ = adaptivity_count_ != before;
  }
  return *adaptive_;
}

int Attachment::explicit_order() {
  const Integrator::Tables tables = integrator_.tables();
  const bool is_explicit = tables.explicit_table != nullptr && tables.implicit_table == nullptr;
  return is_explicit ? tables.explicit_table->q : 0;
}

// An integrator whose projection was freed still calls the hooks that are now ours.
bool Attachment::called_by_another(double t) const {
  return displaced_ ||
         (slot_.recycled() && (t != integrator_.current_time() || t == engine_->time()));
}

double Attachment::checked_step_size(double t, N_Vector y) {
  if (y->ops->nvgetlength(y) != engine_->length() || integrator_.step_count() != steps_) {
    fail_out_of_step();
  }
  const double start = engine_->time();
  const double h = integrator_.current_step();
  if (same_time(t, start + h, h)) return h;
  // Either a stop time has shortened a fixed step, or the step began elsewhere.
  const double taken = reader_.read(integrator_).step_size.value_or(t - start);
  if (!same_time(t, start + taken, taken)) fail_out_of_step();
  return t - start;
}

void Attachment::project(double t, N_Vector y) {
  adaptive_.reset();
  corrected_ = engine_->prepare_step(t, checked_step_size(t, y), y, *this);
}

// MRIStep's inner integrator goes on from its own state, unless a stage hook makes MRIStep reset
// it. So with fixed steps the projection happens in the last stage.
int Attachment::on_stage(double t, N_Vector y, void* user_data) noexcept {
  if (called_by_another(t)) return 0;
  const ScopedValue scope(in_hook_, true);
  record_.user_data = user_data;
  try {
    if (stages_per_step_ == 0) {
      // An adaptive MRIStep resets its inner integrator at every step.
      const bool fixed = reader_.read(integrator_).fixed_step;
      stages_per_step_ = fixed ? integrator_.slow_stage_count() - 1 : -1;
    }
    if (stages_per_step_ < 0 || ++stages_seen_ != stages_per_step_) return 0;
    projected_in_stage_ = true;
    project(t, y);
  } catch (...) {
    stage_error_ = current_error();
  }
  return 0;
}

int Attachment::on_step(double t, N_Vector y, void* user_data) noexcept {
  if (called_by_another(t)) return 0;
  const ScopedValue scope(in_hook_, true);
  record_.user_data = user_data;
  try {
    if (stage_error_) throw Error(*stage_error_);
    if (!projected_in_stage_) project(t, y);
    engine_->adopt_step(t, y);
  } catch (...) {
    try {
      return handle_failure(t, y, current_error());
    } catch (...) {
      return -1;
    }
  }
  // Some couplings call the stage hook less often than they have stages.
  if (stages_seen_ > 0) stages_per_step_ = std::exchange(stages_seen_, 0);
  projected_in_stage_ = false;
  restarting_ = false;
  ++steps_;
  if (Integrator::kReusesLastStage) update_last_stage();
  return 0;
}

void Attachment::update_last_stage() {
  const bool changed = corrected_ || engine_->has_post_step();
  if (marked_in_this_call_ == changed) return;
  const Integrator::Tables tables = integrator_.tables();
  // For an implicit table the cure also costs stiff accuracy, which an adaptive run needs more.
  mark_last_stage(tables, changed && (tables.implicit_table == nullptr || !adaptive()));
  // Between calls of Evolve the application may set another table; within one it cannot.
  if (failure_ != nullptr) marked_in_this_call_ = changed;
}

int Attachment::handle_failure(double t, N_Vector y, const Error& error) {
  ++record_.summary.failures;
  const IntegratorSettings settings = reader_.read(integrator_);
  int flag = error.flag();
  std::string cause = error.what();
  if (flag == ARKPROJ_CONV_FAIL || flag == ARKPROJ_NOT_CONSERVED) {
    try {
      require_continuity();
    } catch (const Error& reset) {
      flag = reset.flag();
      cause = reset.what();
    }
  }
  const Error described(flag, join("in the step from t = ", time_text(engine_->time()), " to ",
                                   time_text(t), ": ", cause));
  if (failure_ == nullptr || N_VGetLength(y) != engine_->length()) {
    record_.message = described.what();
    // This also makes ARKODE's tret the last good time.
    if (N_VGetLength(y) == engine_->length()) rewind(settings, t);
    return -1;
  }
  // A failing hook makes ARKODE print. A stop time ends its call quietly, and take_steps then
  // discards the step.
  *failure_ = Failure{described, t - engine_->time(), settings};
  N_VScale(1, engine_->state(), y);
  integrator_.set_stop_time(t);
  return 0;
}

}  // namespace arkproj
