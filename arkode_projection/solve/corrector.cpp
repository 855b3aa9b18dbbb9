#include "arkode_projection/solve/corrector.hpp"

#include <algorithm>

#include "arkode_projection/solve/judge.hpp"

namespace arkproj {

Corrector::Corrector(Geometry& geometry, const Options& options)
    : level_(geometry.level),
      linearization_(geometry.linearization),
      metric_(geometry.metric),
      traits_(options),
      relative_(std::max(options.relative_tolerance, kRoundOff)),
      equation_(Equation::create(geometry, options)),
      iteration_(geometry.tools, *equation_, options) {
  DifferenceGradient* differences = geometry.tools.invariants.differences();
  if (differences == nullptr || !traits_.enforces || traits_.has_multipliers) return;
  differences->resolve_finely(level_);
  driving_differences_ = differences;
}

StateTolerance Corrector::tolerance(const Guess& guess) const {
  const double size = guess.start + guess.size + kLeastSize;
  StateTolerance tolerance{relative_ * size, kResidualNoise * size};
  if (!traits_.enforces) return tolerance;
  const double shift = metric_.unit() * linearization_.noise_displacement(level_);
  // In a metric, that is only an upper bound.
  const double most = metric_.mobility() != nullptr ? 4 * tolerance.aim : shift;
  if (traits_.has_multipliers) tolerance.aim += std::min(shift, most);
  tolerance.noise += std::min(16 * shift, kResidualShareOfStep * guess.move);
  if (driving_differences_)
    tolerance.noise += 4 * driving_differences_->relative_noise() * guess.move;
  return tolerance;
}

std::optional<Attempt> Corrector::solve_with(const KeptMatrix& kept, Schedule& reuse) {
  if (!traits_.fixed_direction || !reuse.admits() || !linearization_.reuse(kept, level_)) return {};
  const std::optional<Attempt> attempt = iteration_.solve_if_fast();
  if (attempt) reuse = kReuse;
  return attempt;
}

// The defects of such a step are not known before it is solved, so the choice of the invariants
// that take part may need revising.
Attempt Corrector::solve_own_increment(const Guess& guess, const Iterate& z) {
  if (traits_.enforces) linearization_.factor(level_.goal(), level_, Independence::kClear);
  Attempt attempt = iterate(guess);
  if (!traits_.has_multipliers) return attempt;
  const std::size_t count = linearization_.count();
  if (attempt.converged && judge(level_.error(z)) == Grade::kRejected) {
    const auto left_out = [&] {
      return std::count(linearization_.weights(), linearization_.weights() + count, 0.0);
    };
    const auto before = left_out();
    if (before > 0) linearization_.factor(z.values().data(), level_, Independence::kClear);
    if (left_out() < before) attempt = iterate(guess);
  }
  if (attempt.converged || count == 1 || !linearization_.degenerate()) return attempt;
  linearization_.factor(level_.goal(), level_, Independence::kFirm);
  return iterate(guess);
}

}  // namespace arkproj
