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

// A step of another size than planned has met a stop time, was relaxed, or began elsewhere.
bool RestartWatch::is_due(Run& run, double t) {
  const double planned = integrator_.current_step();
  looks_.after_a_jump.skip();
  return looks_.routine.admits() || options_.follow_restarts || suspicious_ ||
         reads_settings_first(run) || integrator_.step_count() != steps_ ||
         !same_time(t, run.history().time() + planned, planned);
}

bool RestartWatch::weigh_jump(Run& run, double t) {
  const double surprise = run.proposal().evidence.surprise;
  if (surprise > Monitor::kSurprise) return look(run, t, true);
  Schedule& looks = looks_.after_a_jump;
  return surprise > Monitor::kJump && looks.due() && looks.admits() && look(run, t, false);
}

bool RestartWatch::look(Run& run, std::optional<double> t, bool explains) {
  const History& history = run.history();
  looked_ = true;
  suspicious_ = false;
  refused_time_.reset();
  if constexpr (Integrator::kTellsStepStart) {
    const Position start = integrator_.step_start();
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
  const double time =
      t ? legacy::start_time(integrator_, settings, *t, history.time(), call_time_) : call_time_;
  const bool visible = legacy::can_see_start(settings);
  if (!visible && options_.follow_restarts) {
    fail(ARKPROJ_UNSUPPORTED,
         "before SUNDIALS 7.7, restarts can be followed only with an interpolant, and this "
         "integrator has ARK_INTERP_NONE");
  }
  if (!settings.restarting) return false;
  if (!visible && (placed_ || !explains) && time == history.time()) return false;
  if (!visible) fail_out_of_step();
  const Borrowed state = run.workspace().whole().borrow();
  legacy::read_start(integrator_, settings, state);
  adopt(run, {time, state});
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
}

Position RestartWatch::position(const History& history) const {
  if (refused_time_) return {*refused_time_, refused_state_};
  return {history.time(), history.state()};
}

Position RestartWatch::position_between_steps(Run& run) {
  const bool unread = integrator_.step_count() <= steps_ && !in_step(run);
  if (unread && Integrator::kTellsStepStart) return integrator_.step_start();
  const Position known = position(run.history());
  const double now = integrator_.current_time();
  return unread && !(refused_time_ && known.time == now) ? Position{now, nullptr} : known;
}

bool RestartWatch::in_step(Run& run) {
  const History& history = run.history();
  if (integrator_.step_count() != steps_ || integrator_.current_time() != history.time())
    return false;
  if (Integrator::kTellsStepStart &&
      (placed_ ? !run.workspace().whole().distributed() : !reads_settings_first(run)))
    return run.workspace().are_equal(integrator_.step_start().state, history.state());
  return !refused_time_ && (placed_ || !reader_.read(integrator_).restarting);
}

void RestartWatch::note_call() {
  looked_ = false;
  if (!Integrator::kTellsStepStart) call_time_ = integrator_.current_time();
}

void RestartWatch::note_reset(bool new_start) {
  if (new_start) refused_time_.reset();
  steps_ = integrator_.step_count();
  placed_ = true;
  suspicious_ = suspicious_ || refused_time_;
  looked_ = false;
}

}  // namespace arkproj
