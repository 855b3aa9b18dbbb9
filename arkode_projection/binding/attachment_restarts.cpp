// How an attachment sees that the application has called ARKODE's own Reset or ReInit.
#include "arkode_projection/binding/attachment.hpp"
#include "arkode_projection/binding/out_of_step.hpp"

namespace arkproj {
namespace {

// So large a jump of a defect is worth a look at any time.
constexpr double kGreatSurprise = 1e3;
// Beyond this length, comparing two states takes longer than reading the settings.
constexpr sunindextype kLongState = 100000;

}  // namespace

// Without reading the settings.
bool Attachment::surely_continues() {
  if (Integrator::kTellsStepStart) {
    return run_->is_last(integrator_.step_start_state()) &&
           (!follows_restarts_ ||
            (integrator_.step_start() == run_->time() && integrator_.step_count() == steps_));
  }
  return Integrator::kAlwaysInterpolates && restarting_ && !follows_restarts_ &&
         run_->is_last_written([&](N_Vector y) { write_start(y); });
}

bool Attachment::can_see_start(const IntegratorSettings& settings) const {
  return Integrator::kTellsStepStart || settings.lagrange || settings.hermite_degree;
}

// Until the step is complete, the interpolant ends at its start, but takes the current time for it.
void Attachment::write_start(N_Vector start) {
  if (Integrator::kTellsStepStart) return N_VScale(1, integrator_.step_start_state(), start);
  interpolate(integrator_.current_time(), start);
}

double Attachment::start_time(double t, const IntegratorSettings& settings) const {
  if (const auto known = integrator_.step_start())
    return same_time(*known, run_->time(), t - *known) ? run_->time() : *known;
  const double planned = integrator_.current_step();
  const double printed = settings.step_size.value_or(planned);
  if (same_time(t, run_->time() + printed, printed)) return run_->time();
  return t - (same_time(planned, printed, 0) ? planned : printed);
}

void Attachment::look_for_restart(double t) {
  awaits_first_look_ = false;
  if (Integrator::kTellsStepStart && run_->length() > kLongState &&
      !reader_.read(integrator_).restarting) {
    return;
  }
  if (surely_continues()) return;
  const IntegratorSettings settings = reader_.read(integrator_);
  if (follows_restarts_ && !can_see_start(settings)) {
    fail(ARKPROJ_UNSUPPORTED,
         "before SUNDIALS 7.7, restarts can be followed only with an interpolant, and this "
         "integrator has ARK_INTERP_NONE");
  }
  if (!settings.restarting || !can_see_start(settings)) return;
  const double start = start_time(t, settings);
  if (!follows_restarts_ && (start != run_->time() || integrator_.step_count() != steps_))
    fail_out_of_step();
  try {
    if (!run_->restart_from(start, follows_restarts_, [&](N_Vector y) { write_start(y); }))
      fail_out_of_step();
  } catch (const Error& error) {
    // From 6.7 on, a new Hermite interpolant adds zero times vectors that it has not set yet.
    const bool may_be_unset =
        Integrator::kReusesLastStage && !Integrator::kTellsStepStart && settings.hermite_degree;
    if (error.flag() != ARKPROJ_NOT_FINITE || !may_be_unset) throw;
    if (!follows_restarts_) return;
    fail(ARKPROJ_UNSUPPORTED, "the restart state cannot be read (", error.what(),
         "). If new vectors may hold NaN, choose the Lagrange interpolant");
  }

  steps_ = integrator_.step_count();
  restarting_ = true;
  clock_.restart();
  // ReInit has zeroed the counters that would tell.
  adaptive_ = !settings.fixed_step;
  adaptivity_count_ = integrator_.adaptivity_count();
  steps_at_adaptivity_count_ = steps_ + 1;
}

void Attachment::require_continuity(double surprise) {
  if (restarting_ || follows_restarts_ || watched() || compares_starts_ || run_->is_local()) return;
  if (surprise < kGreatSurprise && !status_.surprise_looks.admits()) return;
  const IntegratorSettings settings = reader_.read(integrator_);
  if (!settings.restarting) return;
  if (!can_see_start(settings)) {
    if (surprise >= kGreatSurprise) fail_out_of_step();
  } else if (!run_->has_last_invariants([&](N_Vector y) { write_start(y); })) {
    fail_out_of_step();
  }
}

}  // namespace arkproj
