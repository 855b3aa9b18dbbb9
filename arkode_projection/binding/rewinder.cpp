#include "arkode_projection/binding/rewinder.hpp"

#include <cmath>
#include <initializer_list>

#include "arkode_projection/failure.hpp"
#include "arkode_projection/invariants/tolerances.hpp"

namespace arkproj {
namespace {

// A printed number may lack its last digit, which one that we know exactly supplies.
double exact(double printed, std::initializer_list<double> candidates) {
  for (const double known : candidates)
    if (std::abs(known - printed) <= 1e-14 * std::abs(known)) return known;
  return printed;
}

}  // namespace

void Rewinder::reset(double t, N_Vector y) {
  // A Reset before the first step undoes part of ARKodeInit, which ARKODE then does not repeat.
  const bool preallocated = Integrator::kVersion >= 707 && integrator_.step_count() == 0 &&
                            integrator_.stepper() != Stepper::kMriStep &&
                            reader_.read(integrator_).stores_slope;
  integrator_.reset(t, y);
  if (preallocated && !reader_.read(integrator_).stores_slope) integrator_.preallocate();
  just_rewound_ = stop_time_unread_ = false;
  owed_stop_time_.reset();
}

void Rewinder::rewind(double t, N_Vector y) {
  const bool readable = integrator_.stepper() != Stepper::kMriStep ||
                        integrator_.step_count() > 0 || integrator_.current_time() != t;
  if (readable) return discard_step(t, y, integrator_.last_step(), reader_.read(integrator_));
  discard_step(t, y, 0, {});
  stop_time_unread_ = true;
}

void Rewinder::discard_step(double t, N_Vector y, double h, const IntegratorSettings& settings) {
  const std::optional<double> stop = settings.stop_time ? settings.stop_time : owed_stop_time_;
  reset(t, y);
  just_rewound_ = true;
  step_ = h;
  if (stop && !same_time(*stop, t, 0))
    integrator_.set_stop_time(exact(*stop, {stop_time_, tout_, t + h}));
}

void Rewinder::set_next_step(double h, const IntegratorSettings& settings) {
  initial_step_ = exact(settings.initial_step, {initial_step_, integrator_.initial_step()});
  integrator_.set_initial_step(step_ = h);
  owes_initial_step_ = has_retried_ = true;
}

// MRIStep's settings cannot be read before its first step. But Reset only switches the stop time
// off, and leaves its value, which is 0 if there never was one.
void Rewinder::restore_stop_time(double start, double end) {
  stop_time_unread_ = false;
  const IntegratorSettings settings = reader_.read(integrator_);
  const double stop = settings.last_stop_time;
  const double h = end - start;
  if (settings.stop_time || stop == 0 || (stop - start) * h <= 0) return;
  if (same_time(stop, end, h) || (stop - end) * h > 0) {
    integrator_.set_stop_time(same_time(stop, end, h) ? end : exact(stop, {stop_time_, tout_}));
    return;
  }
  owed_stop_time_ = stop;
  fail(ARKPROJ_OUT_OF_SYNC,
       "MRIStep passed its stop time, which projecting the start had cleared; it is set again, so "
       "repeat the call");
}

void Rewinder::set_stop_time(double t) {
  integrator_.set_stop_time(t);
  stop_time_ = t;
}

// Putting the initial step back has made ARKODE forget the step size, which a Reset should keep.
// The application's own reset may turn round, and so may an initial step of its own.
void Rewinder::keep_step_size(double t, double tout, int itask) {
  if (!has_retried_ || owes_initial_step_ || integrator_.step_count() == 0 ||
      integrator_.initial_step() != 0)
    return;
  const IntegratorSettings settings = reader_.read(integrator_);
  const double h = integrator_.current_step();
  const bool turns = !just_rewound_ && itask == ARK_NORMAL && (tout - t) * h <= 0;
  if (!settings.fixed_step && !turns &&
      exact(settings.initial_step, {initial_step_}) == initial_step_)
    set_next_step(h, settings);
}

double Rewinder::admissible_tout(double t, double tout, int itask) {
  tout_ = tout;
  if (!(just_rewound_ || owes_initial_step_) || itask != ARK_ONE_STEP || step_ == 0) return tout;
  const bool ahead = (tout - t) * step_ > 0 && !same_time(tout, t, step_);
  return ahead ? tout : t + step_;
}

}  // namespace arkproj
