#pragma once

#include <memory>
#include <type_traits>

#include "arkode_projection/solve/descent.hpp"
#include "arkode_projection/solve/iteration.hpp"

namespace arkproj {

struct Outcome {
  Outcome(Solution solution = {}, bool is_corrected = false, bool is_noisy = false)
      : squared_correction(solution.squared_correction),
        conservative(solution.conservative),
        corrected(is_corrected),
        noisy(is_noisy) {}

  double squared_correction;
  bool conservative;
  bool corrected;
  bool degenerate = false;
  bool noisy;  // the solve behaved as if the invariants were noisier than their tolerance
};

// Sees the integrator's result before it is corrected.
class StepWatcher {
 public:
  virtual ~StepWatcher() = default;

  // The linearization holds the gradients. Sums that it shares travel with the linearization's.
  // It may move `spare`.
  virtual void measure(const Step& step, Iterate& spare) = 0;
  // The tolerances are fitted, and the result's error is so many of them. It may throw.
  virtual void judge(const Step& step, double error) = 0;
  // Instead of those two, for a result that meets the last tolerances.
  virtual void note_clean_step() = 0;
};

// Brings steps, outputs and starts onto a level set. Each rung costs more than the one before, and
// the first one whose result is accepted ends the climb:
//
//   1. the state as it is
//   2. the method's equation, by Iteration
//   3. Descent, which is where outputs and starts begin
//   4. Descent in the other metrics, where the choice is the library's
class Ladder {
 public:
  Ladder(Geometry geometry, Metric& metric, SignConstraints& signs, const Options& options);

  // Moves z to the step's result, or throws.
  Outcome solve_step(const Step& step, Iterate& z, StepWatcher& watcher) {
    return (this->*climb_)(step, z, watcher);
  }
  // Moves z from `origin`, which may be z, to a near point of `level` in the metric as it stands.
  // `neighbour` is a state of the same step, whose distance tells the components' pace.
  void settle(const Iterate& origin, N_Vector neighbour, LevelSet& level, Iterate& z);
  // The next step starts from somewhere else.
  void restart() { acceptance_.distrust_old_tolerances(); }
  void reserve() { iteration_.reserve(); }

 private:
  struct Guess {
    Iterate& state;
    StepSizes sizes;
  };

  // The equation and the linearization, as the most derived classes that are known. With final
  // ones, the first two rungs compile to one function.
  template <class Kind, class Model>
  struct Path {
    static constexpr bool kFixedDirection = !std::is_same_v<Kind, Equation>;
    Kind& equation;
    Model& model;
  };
  using AnyPath = Path<Equation, Linearization>;

  template <class Model>
  Outcome solve_for_multipliers(const Step& step, Iterate& z, StepWatcher& watcher);
  Outcome solve_for_state(const Step& step, Iterate& z, StepWatcher& watcher);
  bool passes_old_tolerances(const Step& step);
  Outcome keep_predictor(const Step& step, Iterate& z) const;
  template <class Way>
  Outcome solve_from(Way path, const Step& step, Guess guess, Iterate& z, StepWatcher* watcher);
  template <class Way>
  Attempt iterate(Way path, const Step& step, const Guess& guess);
  template <class Way>
  Attempt iterate_on_integrators_step(Way path, const Step& step, const Guess& guess);
  Attempt iterate_on_own_increment(const Step& step, const Guess& guess, Iterate& z);

  [[gnu::cold]] Outcome descend(const Step& step, StepSizes sizes, Attempt attempt, Iterate& z,
                                Outcome outcome);
  bool descends(const Iterate& origin, LevelSet& level, Iterate& z);
  void repair_noise(const Step& step, StepSizes sizes, const Attempt& attempt, Iterate& z);

  Toolkit tools_;
  LevelSet& level_;
  Linearization& linearization_;
  Metric& metric_;
  SignConstraints& signs_;
  MethodTraits traits_;
  bool among_ranks_;
  std::unique_ptr<Equation> equation_;
  Acceptance acceptance_;
  Iteration iteration_;
  Descent descent_;
  Iterate start_as_guess_, saved_origin_;
  Outcome (Ladder::*climb_)(const Step&, Iterate&, StepWatcher&) = &Ladder::solve_for_state;
};

}  // namespace arkproj
