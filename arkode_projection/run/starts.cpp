// How a run starts, and starts again.
#include <cmath>

#include "arkode_projection/failure.hpp"
#include "arkode_projection/run/projected_run.hpp"

namespace arkproj {
namespace {

// A start this close to its targets, relative to their scale, is taken to be on them.
constexpr double kStartSlack = 1e-11;

}  // namespace

N_Vector ProjectedRun::own_start(N_Vector y) {
  require(N_VGetLength(y) == length(), "the state has length ", N_VGetLength(y), ", not ", length(),
          "; a new length needs a resize");
  return own(y);
}

void ProjectedRun::copy_finite(N_Vector y, N_Vector copy) {
  if (!std::isfinite(consensus_.total(space_->copy_and_square(y, copy))))
    fail(ARKPROJ_NOT_FINITE, "the state holds NaN or infinity");
}

void ProjectedRun::measure_start(double t, N_Vector y, const std::vector<double>* targets) {
  require(std::isfinite(t), "the time must be finite");
  forget_last_step();
  Iterate& start = *candidate_;
  copy_finite(y, start.move(t));
  const std::vector<double>& values = start.values();
  side_level_ = level_;
  side_level_.set_goal(targets != nullptr ? targets->data() : values.data());
  metric_.flatten();
  linearization_->evaluate(start, start, metric_.mobility());
  linearization_->fit(side_level_);
  linearization_->factor(values.data(), side_level_, Independence::kClear);
  if (metric_.follows_sizes()) rank_at_start_ = linearization_->rank();
}

bool ProjectedRun::prepare_start(double t, N_Vector y, const std::vector<double>* targets) {
  return together([&] { return admit_start(t, own_start(y), targets); });
}

bool ProjectedRun::admit_start(double t, N_Vector y, const std::vector<double>* targets) {
  measure_start(t, y, targets);
  if (!traits_.enforces) return false;
  const bool signs_hold = signs_.admit(y);
  if (signs_hold && side_level_.error(*candidate_) <= 1) return false;
  if (project_start_) {
    move_start_to_targets(t, y);
    return true;
  }
  if (!signs_hold) {
    fail(ARKPROJ_OFF_TARGET,
         "the start breaks the sign constraints; correct it, or ask for the start to be projected");
  }
  require_start_on_targets();
  return false;
}

void ProjectedRun::require_start_on_targets() {
  for (int m = 0; m < tools_.count(); ++m) {
    const double defect = side_level_.defect(*candidate_, m);
    const double allowed =
        std::max(kLoosestDefect * side_level_.tolerance(m), kStartSlack * side_level_.scale(m));
    if (std::abs(defect) <= allowed) continue;
    fail(ARKPROJ_OFF_TARGET, "the start misses the target of invariant ", m, " by ", defect,
         "; correct it, or ask for the start to be projected");
  }
}

void ProjectedRun::prepare_projected_start(double t, N_Vector y,
                                           const std::vector<double>& targets) {
  together([&] {
    measure_start(t, own_start(y), &targets);
    move_start_to_targets(t, own(y));
  });
}

void ProjectedRun::prepare_continuation(double t, N_Vector y, const std::vector<double>* targets) {
  together([&] { measure_start(t, own_start(y), targets); });
}

bool ProjectedRun::are_last_values(const std::vector<double>& values, const LevelSet& level) {
  for (int m = 0; m < tools_.count(); ++m) {
    if (std::abs(values[m] - last_->values()[m]) > kLoosestDefect * level.tolerance(m))
      return false;
  }
  return true;
}

bool ProjectedRun::restart(double t, bool new_targets) {
  if (t == time() && is_last(candidate())) return true;
  const bool changed = together([&] {
    measure_start(t, candidate(), new_targets ? nullptr : &targets_);
    return !new_targets && !are_last_values(candidate_->values(), side_level_);
  });
  if (!changed) adopt_start(t);
  return !changed;
}

void ProjectedRun::move_start_to_targets(double t, N_Vector y) {
  given_.view(t, y);
  metric_.fit(given_, given_);
  try {
    ladder_.settle(given_, y, side_level_, *candidate_);
  } catch (const Error& error) {
    if (error.flag() != ARKPROJ_CONV_FAIL) throw;
    fail(ARKPROJ_OFF_TARGET, "no state near the start meets the targets, which may be ",
         "incompatible (", error.what(), ")");
  }
}

void ProjectedRun::adopt_start(double t) {
  multipliers_.save(*last_);
  last_.swap(candidate_);
  last_->correct_time(t);
  // The application may yet change what its callbacks read.
  last_->forget_gradients();
  forget_last_step();
  std::swap(level_, side_level_);
  level_.forget_noise();
  targets_ = level_.goal();
  ladder_.restart();
  guard_.restart();
  limit_.restart();
  steps_since_start_ = 0;
  noisy_steps_ = 0;
}

void ProjectedRun::forget_history() {
  guard_.note_clean_step();
  if (rhs_check_) rhs_check_->restart();
  outcome_ = {};
  multipliers_.clear();
}

void ProjectedRun::continue_from(const ProjectedRun& other) {
  previous_time_ = other.previous_time_;
  outcome_ = other.outcome_;
  if (previous_time_ != time()) space_->copy(other.candidate(), candidate_->move(previous_time_));
}

}  // namespace arkproj
