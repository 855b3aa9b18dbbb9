#pragma once

#include <memory>

#include "arkode_projection/parts/method_traits.hpp"
#include "arkode_projection/solve/iteration.hpp"
#include "arkode_projection/solve/schedule.hpp"

namespace arkproj {

// Where a solve begins, with the 2-norms of x, of that state and of the integrator's move.
struct Guess {
  const Iterate& state;
  double start = 0;
  double size = 0;
  double move = 0;
};

// Solves the method's own equation: it chooses the factors and the tolerance, and iterates.
class Corrector {
 public:
  // After kept factors have failed, they are not tried for a while.
  static constexpr Schedule kReuse{1, 1, 33};

  Corrector(Geometry& geometry, const Options& options);

  Equation& equation() { return *equation_; }
  // The equation must have begun.
  Attempt solve(const Step& step, const Guess& guess, const Iterate& z, const KeptMatrix& kept,
                Schedule& reuse) {
    if (traits_.own_increment) return solve_own_increment(guess, z);
    if (!kept.entries.empty())
      if (const std::optional<Attempt> attempt = solve_with(kept, reuse)) return *attempt;
    linearization_.factor(step.y.values().data(), level_, Independence::kClear);
    return iterate(guess);
  }
  // The linearization must be factored.
  StateTolerance tolerance(const Guess& guess) const;
  void reserve() { iteration_.reserve(); }

 private:
  Attempt iterate(const Guess& guess) {
    equation_->factor();
    return iteration_.solve(traits_.fixed_direction ? StateTolerance() : tolerance(guess));
  }
  std::optional<Attempt> solve_with(const KeptMatrix& kept, Schedule& reuse);
  Attempt solve_own_increment(const Guess& guess, const Iterate& z);

  const LevelSet& level_;
  Linearization& linearization_;
  const Metric& metric_;
  MethodTraits traits_;
  double relative_;
  std::unique_ptr<Equation> equation_;
  Iteration iteration_;
  // Set if difference gradients make the whole step, and not just a correction.
  const DifferenceGradient* driving_differences_ = nullptr;
};

}  // namespace arkproj
