#include "arkode_projection/solve/ladder.hpp"

#include <array>
#include <cmath>

#include "arkode_projection/equations/fixed_direction.hpp"
#include "arkode_projection/failure.hpp"
#include "arkode_projection/invariants/sized_linearization.hpp"

namespace arkproj {
namespace {

// Curvature alone does not make so small a defect, in tolerances, take so many iterations.
constexpr double kSmallDefect = 1e10;
constexpr int kManyIterations = 4;

}  // namespace

Ladder::Ladder(Geometry geometry, Metric& metric, SignConstraints& signs, const Options& options)
    : tools_(geometry.tools),
      level_(geometry.level),
      linearization_(geometry.linearization),
      metric_(metric),
      signs_(signs),
      traits_(options),
      among_ranks_(tools_.space.distributed()),
      equation_(Equation::create(geometry, options)),
      acceptance_(geometry, signs, options),
      iteration_(tools_, *equation_, options),
      descent_(tools_, linearization_, signs, options.max_iterations),
      start_as_guess_(tools_),
      saved_origin_(tools_) {
  if (!traits_.fixed_direction) return;
  with_final_class(linearization_, [&](auto& model) {
    climb_ = &Ladder::solve_for_multipliers<std::decay_t<decltype(model)>>;
  });
}

template <class Model>
[[gnu::flatten]] Outcome Ladder::solve_for_multipliers(const Step& step, Iterate& z,
                                                       StepWatcher& watcher) {
  const Path<FixedDirection<Model>, Model> path{static_cast<FixedDirection<Model>&>(*equation_),
                                                static_cast<Model&>(linearization_)};
  // In one process, the first invariant usually shows that there is work to do.
  if ((among_ranks_ || level_.holds(path.model.count(), step.y)) && passes_old_tolerances(step)) {
    watcher.note_clean_step();
    return keep_predictor(step, z);
  }
  return solve_from(path, step, Guess{step.y, {}}, z, &watcher);
}

[[gnu::noinline]] bool Ladder::passes_old_tolerances(const Step& step) {
  if (among_ranks_) {
    // The other directions need a reduction for their Jacobian, so they forgo this one.
    if (!equation_->follows_predictor_gradients()) return false;
    metric_.survey(step.x, step.y);
  }
  return acceptance_.passes_old_tolerances(step.y);
}

Outcome Ladder::keep_predictor(const Step& step, Iterate& z) const {
  z.assign(step.y);
  return Solution{traits_.enforces, 0};
}

Outcome Ladder::solve_for_state(const Step& step, Iterate& z, StepWatcher& watcher) {
  const AnyPath path{*equation_, linearization_};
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
  const Guess at_y{step.y, {start, end, std::min(move, start)}};
  const Guess at_x{start_as_guess_, {start, start, std::min(start, move)}};

  if (!traits_.own_increment) {
    if (!std::isfinite(end)) fail(ARKPROJ_NOT_FINITE, "the state holds NaN or infinity");
    return traits_.enforces ? solve_from(path, step, at_y, z, &watcher) : keep_predictor(step, z);
  }
  // y is then a mere guess, and on a stiff problem a wild one.
  if (!std::isfinite(end)) return solve_from(path, step, at_x, z, nullptr);
  const bool plausible = move <= start || start == 0;
  const bool watched = plausible && traits_.enforces && traits_.method != Method::kOperator;
  try {
    return solve_from(path, step, plausible ? at_y : at_x, z, watched ? &watcher : nullptr);
  } catch (const Error& error) {
    if (!error.recoverable()) throw;
    try {
      return solve_from(path, step, plausible ? at_x : at_y, z, nullptr);
    } catch (const Error& second) {
      if (!second.recoverable()) throw;
    }
    throw;
  }
}

template <class Way>
Outcome Ladder::solve_from(Way path, const Step& step, Guess guess, Iterate& z,
                           StepWatcher* watcher) {
  constexpr bool kFixed = Way::kFixedDirection;
  const auto count = path.model.count();
  const bool enforces = kFixed || traits_.enforces;
  const bool own_increment = !kFixed && traits_.own_increment;
  metric_.fit(step.x, guess.state);
  path.equation.linearize(step, guess.state);
  if (watcher != nullptr) watcher->measure(step, z);
  path.equation.begin(step, guess.state, z);
  if (watcher != nullptr) {
    // Among ranks, the agreement on these values completes the sums too.
    step.y.values(count);
    path.model.complete_sums();
    const double error =
        level_.fit(count, path.model.sensitivities(), path.model.squared_size(), step.y).error;
    acceptance_.note_new_tolerances();
    watcher->judge(step, error);
    const bool corrects_y = kFixed || (traits_.method == Method::kProjection && !own_increment);
    if (corrects_y && acceptance_.needs_no_correction(error, step.y))
      return keep_predictor(step, z);
  } else if (enforces) {
    path.model.fit(level_);
  }

  const Attempt attempt = own_increment ? iterate_on_own_increment(step, guess, z)
                                        : iterate_on_integrators_step(path, step, guess);
  const Solution solution = attempt.converged || kFixed ? path.equation.conclude() : Solution();
  const bool noisy =
      kFixed ? attempt.iterations > kManyIterations && level_.error(step.y) < kSmallDefect
             : attempt.error > kLoosestDefect;
  if (!attempt.converged || (enforces && acceptance_.falls_short(z)))
    return descend(step, guess.sizes, attempt, z, {solution, true, noisy});
  return {solution, z.stamp() != step.y.stamp(), noisy};
}

template <class Way>
Attempt Ladder::iterate(Way path, const Step& step, const Guess& guess) {
  path.equation.factor();
  return iteration_.solve(path.equation, Way::kFixedDirection
                                             ? StateTolerance()
                                             : acceptance_.state_tolerance(step, guess.sizes));
}

template <class Way>
Attempt Ladder::iterate_on_integrators_step(Way path, const Step& step, const Guess& guess) {
  if (Way::kFixedDirection && path.model.reuse_factors(level_)) {
    const std::optional<Attempt> attempt = iteration_.solve_if_fast();
    path.model.report_reuse(attempt.has_value());
    if (attempt) return *attempt;
  }
  path.model.factor(step.y.values(path.model.count()).data(), level_, Independence::kClear);
  return iterate(path, step, guess);
}

// The defects of such a step are not known before it is solved, so the choice of the invariants
// that take part may need revising.
Attempt Ladder::iterate_on_own_increment(const Step& step, const Guess& guess, Iterate& z) {
  const AnyPath path{*equation_, linearization_};
  if (traits_.enforces) linearization_.factor(level_.goal().data(), level_, Independence::kClear);
  Attempt attempt = iterate(path, step, guess);
  if (!traits_.has_multipliers) return attempt;
  if (attempt.converged && level_.error(z) > kLoosestDefect) {
    const auto left_out = [&] {
      return std::count(linearization_.weights(), linearization_.weights() + tools_.count(), 0.0);
    };
    const auto before = left_out();
    if (before > 0) linearization_.factor(z.values().data(), level_, Independence::kClear);
    if (left_out() < before) attempt = iterate(path, step, guess);
  }
  if (attempt.converged || tools_.count() == 1 || !linearization_.degenerate()) return attempt;
  linearization_.factor(level_.goal().data(), level_, Independence::kFirm);
  return iterate(path, step, guess);
}

}  // namespace arkproj
