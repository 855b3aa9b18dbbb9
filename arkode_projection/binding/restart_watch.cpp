#include "arkode_projection/binding/restart_watch.hpp"

namespace arkproj {
namespace {

// Beyond this length, reading the settings takes less time than comparing two states.
constexpr sunindextype kLongState = 100000;

}  // namespace

// Among ranks, a comparison would take a reduction.
bool RestartWatch::reads_settings_first(Run& run) {
  const VectorSpace& space = run.workspace().whole();
  return space.distributed() || space.length() > kLongState;
}

bool RestartWatch::is_due(Run& run) {
  if (Integrator::kTellsStepStart) return true;
  looks_.after_a_jump.skip();
  return looks_.routine.admits() || options_.follow_restarts || suspicious_ ||
         reads_settings_first(run) || integrator_.step_count() != steps_ ||
         call_time_.value_or(run.history().time()) != run.history().time();
}

bool RestartWatch::is_worth_a_look(Run& run) {
  const double surprise = run.proposal().evidence.surprise;
  return surprise > Monitor::kSurprise ||
         (surprise > Monitor::kJump && looks_.after_a_jump.due() && looks_.after_a_jump.admits());
}

bool RestartWatch::look(Run& run, std::optional<double> t) {
  const History& history = run.history();
  looked_ = true;
  suspicious_ = false;
  refused_time_.reset();
  if constexpr (Integrator::kTellsStepStart) {
    const Position start{integrator_.step_start(), integrator_.step_start_state()};
    const bool compares = !reads_settings_first(run);
    if (compares && start.time == history.time() && integrator_.step_count() == steps_ &&
        run.workspace().are_equal(start.state, history.state())) {
      return false;
    }
    if (!reader_.read(integrator_).restarting) return false;
    adopt(run, start);
    return true;
  }

  const IntegratorSettings settings = reader_.read(integrator_);
  if (!legacy::can_see_start(settings)) {
    if (options_.follow_restarts) {
      fail(ARKPROJ_UNSUPPORTED,
           "before SUNDIALS 7.7, restarts can be followed only with an interpolant, and this "
           "integrator has ARK_INTERP_NONE");
    }
    if (settings.restarting && !placed_) fail_out_of_step();
    return false;
  }
  if (!settings.restarting) return false;
  const Borrowed state = run.workspace().whole().borrow();
  const int flag = legacy::read_start(integrator_, settings, state);
  if (flag < 0) fail(flag, "ARKODE could not interpolate (flag ", flag, ")");
  adopt(run, {t ? legacy::start_time(integrator_, settings, *t, history.time(), call_time_)
                : call_time_.value_or(history.time()),
              state});
  return true;
}

void RestartWatch::adopt(Run& run, Position start) {
  const double last = run.history().time();
  const bool same = same_time(start.time, last, integrator_.current_step());
  const bool follows = options_.follow_restarts;
  try {
    if (!(same || follows) || !run.follow(same ? last : start.time, start.state, follows))
      fail_out_of_step();
  } catch (const Error& error) {
    VectorSpace& space = run.workspace().whole();
    if (refused_state_ == nullptr || !space.resembles(refused_state_))
      refused_state_ = space.make();
    space.copy(start.state, refused_state_);
    refused_time_ = start.time;
    if (error.flag() == ARKPROJ_OUT_OF_SYNC) throw;
    fail(error.flag(), "at the state that the integrator was reset to, ", error.what());
  }
  steps_ = integrator_.step_count();
  clock_.restart();
}

void RestartWatch::look_after_failure(Run& run, std::optional<double> t, bool off_manifold) {
  if (looked_ || unattended_) return;
  // A start that cannot be seen is blamed only for what it would explain.
  if (off_manifold || Integrator::kTellsStepStart ||
      legacy::can_see_start(reader_.read(integrator_)))
    look(run, t);
}

double RestartWatch::step_size(const History& history, double t) {
  if (!Integrator::kTellsStepStart) return clock_.step_size(history.time(), t, unattended_);
  // A stop time may have shortened a fixed step, or relaxation scaled it.
  const double planned = integrator_.current_step();
  return same_time(t, history.time() + planned, planned) ? planned : t - integrator_.step_start();
}

RestartWatch::Position RestartWatch::position(const History& history) const {
  if (refused_time_) return {*refused_time_, refused_state_};
  return {history.time(), history.state()};
}

bool RestartWatch::in_step(Run& run) {
  const History& history = run.history();
  if (refused_time_ || integrator_.step_count() != steps_ ||
      integrator_.current_time() != history.time()) {
    return false;
  }
  if (Integrator::kTellsStepStart && !reads_settings_first(run))
    return run.workspace().are_equal(integrator_.step_start_state(), history.state());
  return placed_ || !reader_.read(integrator_).restarting;
}

void RestartWatch::note_rewind() {
  steps_ = integrator_.step_count();
  placed_ = true;
  suspicious_ = suspicious_ || refused_time_;
  looked_ = unattended_ = false;
  clock_.restart();
}

void RestartWatch::note_start() {
  refused_time_.reset();
  note_rewind();
}

RestartWatch::Call::Call(RestartWatch& watch) : watch_(watch) {
  watch.within_call_ = true;
  watch.looked_ = false;
  if (!Integrator::kTellsStepStart) watch.call_time_ = watch.integrator_.current_time();
}

RestartWatch::Call::~Call() {
  watch_.within_call_ = watch_.unattended_ = false;
  watch_.call_time_.reset();
}

}  // namespace arkproj
