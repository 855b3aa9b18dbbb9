#include "arkode_projection/solve/projection.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

#include "arkode_projection/failure.hpp"
#include "arkode_projection/solve/judge.hpp"

namespace arkproj {
namespace {

constexpr int kManyIterations = 4;
constexpr int kSmoothSteps = 2;

[[noreturn]] void fail_to_solve(const Attempt& attempt) {
  if (attempt.refusal) throw Error(*attempt.refusal);
  fail(ARKPROJ_CONV_FAIL, "the equations of the step did not converge in ", attempt.iterations,
       " iterations");
}

}  // namespace

Projection::Projection(Toolkit tools, const Options& options)
    : tools_(tools),
      traits_(options),
      guarded_(options.conservation_guard),
      geometry_(tools, options),
      signs_(tools.space, options),
      corrector_(geometry_, options),
      descent_(geometry_, signs_, options.max_iterations),
      probe_(tools),
      swing_(geometry_, descent_),
      inquiry_(geometry_),
      targets_(geometry_, options),
      start_as_guess_(tools),
      first_opinion_(tools) {
  for (auto* array : {&work_, &multipliers_}) array->reserve(tools.count());
}

void Projection::reserve() {
  tools_.space.reserve(VectorSpace::kDeepestLoan);
  linearization_.reserve();
  corrector_.reserve();
}

// What an ordinary step needs is inlined here, and what it rarely needs is marked.
[[gnu::flatten]] const Report& Projection::step(const Step& step, const Memory& memory,
                                                Iterate& z) {
  memory_ = &memory;
  pace_ = memory.pace;
  linearized_ = factored_ = false;
  level_.set_noise(memory.noise);
  if (std::exchange(pace_.first_step, false) && traits_.enforces) {
    level_.aim(step.goal);
    level_.fit(memory.sensitivities.data(), memory.squared_size);
    if (probe_.advisable(level_)) probe_.run(step.y, NoiseProbe::Reach::kOwnSize, level_);
  }
  attempt(step, z);
  if (targets_move_ && report_.failure && report_.failure->flag() == ARKPROJ_CONV_FAIL &&
      targets_.holds_any())
    attempt(step, z, true);
  return report_;
}

void Projection::attempt(const Step& step, Iterate& z, bool yields) {
  report_ = {&level_, &inquiry_};
  inquiry_.open(step, z);
  all_yield_ = yields;
  targets_move_ = targets_.begin(step, memory_->targets);
  try {
    solve(step, z);
  } catch (const Error& error) {
    targets_.tighten(nullptr);
    // A callback that failed may have left anything in them.
    step.x.forget_gradients();
    step.y.forget_gradients();
    if (!error.recoverable()) throw;
    report_.failure = error;
  }
}

void Projection::solve(const Step& step, Iterate& z) {
  Outcome& outcome = report_.outcome;
  if (traits_.fixed_direction) {
    climb(step, {step.y}, true, z);
  } else {
    climb_from_either_end(step, z);
  }
  if (outcome.corrected) {
    if (pace_.may_swing && geometry_.metric.follows_motion()) spare_tiny_swing(step, z);
    if (geometry_.metric.follows_motion_by_default() && is_unresolved(step, z))
      prefer_given_units(step, z);
    if (step.origin.adaptive) measure_in_error_norm(step, z);
    if (!step.origin.known) prefer_nearest(step, z);
    if (const double scale = geometry_.metric.scale(); scale != 1)
      for (double& multiplier : z.multipliers()) multiplier = multiplier * scale * scale;
  }
  pace_.corrected = outcome.corrected;
  if (outcome.yielded) targets_.tighten(&z);
  if (step.origin.error_estimate != nullptr && traits_.enforces) project_error_estimate(step);
  outcome.defect = level_.gap(z).defect;
  // The flow keeps the rank, whereas the default metric hides the gradients of resting components.
  const int least = geometry_.metric.follows_the_state() ? pace_.rank_at_start : 0;
  if (factored_)
    outcome.rank = least == tools_.count() ? least : std::max(least, linearization_.rank());
}

// For an equation in which z itself is unknown.
[[gnu::noinline]] void Projection::climb_from_either_end(const Step& step, Iterate& z) {
  VectorSpace& space = tools_.space;
  N_Vector x = step.x.state();
  N_Vector y = step.y.state();
  space.add(1, y, -1, x, z.move(step.end()));
  std::array sizes{space.dot(x, x), space.dot(y, y), space.dot(z.state(), z.state())};
  tools_.consensus.share(sizes.data(), sizes.size());
  tools_.consensus.agree();
  for (double& size : sizes) size = std::sqrt(size);
  const auto [start, end, move] = sizes;
  start_as_guess_.view(step.end(), x);
  const Guess at_y{step.y, start, end, std::min(move, start)};
  const Guess at_x{start_as_guess_, start, start, std::min(start, move)};
  pace_.steps_left_on_old_tolerances = 0;

  if (!traits_.own_increment) {
    if (!std::isfinite(end)) fail(ARKPROJ_NOT_FINITE, "the state holds NaN or infinity");
    if (traits_.enforces) return climb(step, at_y, true, z);
    level_.aim(step.goal);
    report_.outcome.conservative = false;
    return z.assign(step.y);
  }
  // y is then a mere guess, and on a stiff problem a wild one.
  if (!std::isfinite(end)) return climb(step, at_x, false, z);
  const bool plausible = move <= start || start == 0;
  const bool watched = plausible && traits_.enforces && traits_.method != Method::kOperator;
  try {
    climb(step, plausible ? at_y : at_x, watched, z);
  } catch (const Error& error) {
    if (!error.recoverable()) throw;
    try {
      return climb(step, plausible ? at_x : at_y, false, z);
    } catch (const Error& second) {
      if (!second.recoverable()) throw;
    }
    throw;
  }
}

// The ladder. If the guess is `watched`, it is the integrator's result, and goes into the report.
void Projection::climb(const Step& step, const Guess& guess, bool watched, Iterate& z) {
  Equation& equation = corrector_.equation();
  level_.aim(step.goal);
  geometry_.avf_rule = pace_.avf_rule;
  begin_metric(step, guess.state);
  report_.clean = traits_.fixed_direction && !targets_move_ && meets_last_tolerances(step);
  if (report_.clean) return z.assign(step.y);

  if (traits_.enforces) {
    double error = geometry_.linearize(equation.anchor(step, guess.state), guess.state, [&] {
      if (watched && step.wants_yardsticks) inquiry_.measure(z.move(step.end()));
      if (targets_move_) targets_.measure(step, z.move(step.end()));
      equation.begin(step, guess.state, z);
    });
    linearized_ = true;
    pace_.metric = geometry_.metric.habit();
    report_.outcome.squared_size = level_.squared_size();
    pace_.steps_left_on_old_tolerances = Pace::kMostStepsOnOldTolerances;
    if (watched) report_.error = error;
    if (targets_move_) error = let_targets_yield(step);
    const bool corrects_y = traits_.method == Method::kProjection && !traits_.own_increment;
    if (corrects_y && judge(error, step.y, signs_) == Grade::kGood) return z.assign(step.y);
    factored_ = true;
  } else {
    equation.begin(step, guess.state, z);
  }

  const Attempt attempt = corrector_.solve(step, guess, z, memory_->matrix, pace_.factor_reuse);
  if (attempt.converged || traits_.fixed_direction) {
    const Solution solution = equation.conclude();
    report_.outcome.conservative = solution.conservative;
    report_.outcome.squared_correction = solution.squared_correction;
  }
  pace_.avf_rule = static_cast<int>(geometry_.avf_rule);
  report_.laboured = traits_.fixed_direction
                         ? attempt.iterations > kManyIterations && *report_.error < kSmallDefect
                         : judge(attempt.error) == Grade::kRejected;

  if (!attempt.converged ||
      (traits_.enforces && judge(level_.error(z), z, signs_, kSolvedDefect) != Grade::kGood))
    descend(step, guess, attempt, z);
  report_.outcome.corrected = z.stamp() != step.y.stamp();
}

// Returns the error that is left.
[[gnu::noinline]] double Projection::let_targets_yield(const Step& step) {
  targets_.decide(step, all_yield_);
  report_.outcome.yielded = targets_.any_yields();
  if (report_.outcome.yielded) targets_.loosen(step.y);
  return level_.error(step.y);
}

// The user's own states have a motion to measure once they bend by far less than they move.
[[gnu::noinline]] bool Projection::is_on_a_path(const Step& step) {
  const Approach& approach = step.approach;
  const int earlier = memory_->pace.smooth_steps;
  if (earlier >= kSmoothSteps) return true;
  if (approach.peaks == nullptr || approach.before == nullptr) return false;
  const Borrowed straight = tools_.space.borrow();
  tools_.space.add(1 + approach.ratio, approach.x, -approach.ratio, approach.before, straight);
  const double bend = tools_.consensus.squared_distance(step.y.state(), straight);
  const bool smooth = 4 * bend < tools_.consensus.squared_distance(step.y.state(), approach.x);
  pace_.smooth_steps = smooth ? earlier + 1 : 0;
  return pace_.smooth_steps >= kSmoothSteps;
}

// An error estimate is projected in the step's metric, and is then least in the integrator's norm.
void Projection::begin_metric(const Step& step, const Iterate& guess) {
  Metric& metric = geometry_.metric;
  const bool on_a_path = step.origin.known || metric.is_unit_free() || is_on_a_path(step);
  metric.begin(on_a_path ? step.approach : Approach{step.x.state()}, guess,
               step.origin.error_weights, pace_.metric, memory_->squared_size);
  if (!step.origin.tests_projected_error || !metric.follows_the_state()) return;
  const Borrowed allowances = tools_.space.borrow();
  N_VInv(step.origin.error_weights, allowances);
  metric.ration(step.x.state(), guess.state(), allowances);
}

// This saves the gradients while the state keeps its size.
bool Projection::meets_last_tolerances(const Step& step) {
  VectorSpace& space = tools_.space;
  N_Vector y = step.y.state();
  double square = 0;
  // A state's size depends on its units.
  if (geometry_.metric.is_unit_free()) return false;
  if (space.distributed()) {
    // This takes a reduction. The other directions need theirs for their Jacobian.
    if (pace_.corrected || !corrector_.equation().follows_predictor_gradients()) return false;
    // This sum can share a reduction with the invariants. Elsewhere it can wait.
    if (space.sums_are_local()) square = space.dot(y, y);
    tools_.consensus.share(&square, 1);
    step.y.values();
    tools_.consensus.agree();
  }
  const double error = level_.error_by(memory_->sensitivities.data(), step.y);
  if (judge(error, step.y, signs_) != Grade::kGood || pace_.steps_left_on_old_tolerances-- <= 0)
    return false;
  if (!space.sums_are_local()) square = space.dot(y, y);
  return square <= 2 * memory_->squared_size && 2 * square >= memory_->squared_size;
}

// Descent departs from the method. It may do so where the user has named no direction, where the
// gradients define none, and where the method's result has a wrong sign.
[[gnu::noinline]] void Projection::descend(const Step& step, const Guess& guess,
                                           const Attempt& attempt, Iterate& z) {
  if (!attempt.converged && traits_.replaces_step) fail_to_solve(attempt);
  const bool degenerate =
      (tools_.count() > 1 || traits_.fixed_direction) && linearization_.degenerate();
  const bool bounded = attempt.converged ? !signs_.admit(z.state()) : signs_.given();
  report_.outcome.degenerate = degenerate;
  if (!degenerate && !bounded && !traits_.default_direction) return repair_noise(guess, attempt, z);
  const bool goes_on = traits_.replaces_step || (attempt.converged && !bounded);
  try {
    settle(step, goes_on ? z : step.y, z);
  } catch (const Error& error) {
    if (error.flag() == ARKPROJ_CONV_FAIL && attempt.refusal) fail_to_solve(attempt);
    throw;
  }
}

void Projection::settle(const Step& step, const Iterate& origin, Iterate& z) {
  descent_.settle(origin, step.x.state(), z);
  if (traits_.own_increment) return;
  report_.outcome.squared_correction = tools_.consensus.squared_distance(z.state(), step.y.state());
}

void Projection::repair_noise(Guess guess, const Attempt& attempt, Iterate& z) {
  // With a fixed direction every iterate meets the equation for z, converged or not.
  if (attempt.refusal || !(attempt.converged || traits_.fixed_direction)) fail_to_solve(attempt);
  std::optional<Error> unsolved;
  if (!attempt.converged) unsolved = descent_.rejection(z);
  const int worst = level_.worst(z);
  const double defect = level_.defect(z, worst);
  if (traits_.fixed_direction) guess.size = std::sqrt(level_.squared_size());
  if (descent_.run(z, kLeash * corrector_.tolerance(guess).noise)) return;
  if (unsolved) throw Error(*unsolved);
  fail(ARKPROJ_CONV_FAIL, "the solved step misses invariant ", worst, " by ", defect,
       uses_discrete_gradient(traits_.method) ? ": the discrete gradient does not meet its identity"
                                              : "");
}

// Removes its part along the normals at y.
[[gnu::noinline]] void Projection::project_error_estimate(const Step& step) {
  N_Vector estimate = step.origin.error_estimate;
  geometry_.linearize(step.y, step.y, [] {});
  linearization_.factor(level_.goal(), level_, Independence::kClear);
  linearized_ = factored_ = true;
  for (auto* array : {&work_, &multipliers_}) array->resize(tools_.count());
  linearization_.gradients().transpose_times(estimate, work_.data());
  tools_.consensus.share(work_.data(), work_.size());
  tools_.consensus.agree();
  for (double& part : work_) part = -part;
  linearization_.solve(work_.data(), multipliers_.data());
  linearization_.gradients().displace(estimate, multipliers_.data(), linearization_.mobility(),
                                      estimate);
}

void Projection::remember(Memory& memory) const {
  memory.pace = pace_;
  if (!memory.targets.empty() || !targets_.records().empty()) memory.targets = targets_.records();
  if (&level_.noise() != &memory.noise) memory.noise = level_.noise();
  if (!linearized_) return;
  const double* sensitivity = linearization_.sensitivities();
  for (double& kept : memory.sensitivities) kept = *sensitivity++;
  memory.squared_size = linearization_.squared_size();
  if (factored_ && traits_.fixed_direction && tools_.invariants.sparse_model() != nullptr)
    linearization_.keep(memory.matrix);
  // A start only makes room for it.
  if (pace_.first_step) memory.matrix.entries.clear();
}

}  // namespace arkproj
