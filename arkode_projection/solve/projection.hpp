#pragma once

#include <vector>

#include "arkode_projection/invariants/noise_probe.hpp"
#include "arkode_projection/solve/descent.hpp"
#include "arkode_projection/solve/report.hpp"

namespace arkproj {

// What to do with a start that misses its targets.
enum class OffTarget { kIgnore, kRefuse, kProject };

// Brings steps, outputs and starts onto a level set. Each rung of its ladder costs more than the
// one before, and the first whose result is good ends the climb:
//
//   1. the state as it is
//   2. the method's equation, by the Corrector
//   3. Descent, which is where outputs and starts begin
//   4. Descent in the other metrics, where the choice is the library's
//
// A result depends on the arguments and the options alone, so a Projection can be replaced at any
// time. It calls nobody but the user's functions.
class Projection {
 public:
  Projection(Toolkit tools, const Options& options);

  // Moves z to the step's result.
  const Report& step(const Step& step, const Memory& memory, Iterate& z);
  // Measures the invariants' round-off. If that is more than was known, it takes the same step
  // again, and returns true.
  bool reconsider(const Step& step, Iterate& z);
  // Moves z to the start y, or onto the goal from there; the outcome then says `corrected`.
  const Outcome& start(const Iterate& y, const double* goal, OffTarget rule, Iterate& z);
  // After any of those three: writes what it leaves to the next step.
  void remember(Memory& memory) const;

  // Moves z from y to a near point of the goal. `neighbour` is a state of the same step.
  void nearest(const Iterate& y, const double* goal, N_Vector neighbour, N_Vector error_weights,
               const Memory& memory, Iterate& z);
  // After start: whether y has these values, within its own round-off and the remembered step's.
  // `sizes`, unless null, are those of the numbers that y was computed from.
  bool has_values(const Iterate& y, const double* values, const Memory& memory, N_Vector sizes);

  // Allocates now what a rare solve would allocate later.
  void reserve();

 private:
  void attempt(const Step& step, Iterate& z);
  void climb_from_either_end(const Step& step, Iterate& z);
  void climb(const Step& step, const Guess& guess, bool watched, Iterate& z);
  void begin_metric(const Step& step, const Iterate& guess);
  bool meets_last_tolerances(const Step& step);
  void descend(const Step& step, const Guess& guess, const Attempt& attempt, Iterate& z);
  void repair_noise(Guess guess, const Attempt& attempt, Iterate& z);
  void settle(const Step& step, const Iterate& origin, Iterate& z);
  void measure_in_error_norm(const Step& step, Iterate& z);
  void prefer_nearest(const Step& step, Iterate& z);
  void project_error_estimate(const Step& step);
  void admit(const Iterate& y, const double* goal, OffTarget rule, Iterate& z);
  void require_near_goal(const Iterate& y);

  Toolkit tools_;
  MethodTraits traits_;
  bool limits_corrections_;
  Geometry geometry_;
  LevelSet& level_ = geometry_.level;
  Linearization& linearization_ = geometry_.linearization;
  SignConstraints signs_;
  Corrector corrector_;
  Descent descent_;
  NoiseProbe probe_;
  Yardsticks yardsticks_;
  Iterate start_as_guess_;
  std::vector<double> work_, multipliers_;

  // Of the call in hand.
  const Memory* memory_ = nullptr;
  Pace pace_;
  Report report_;
  bool linearized_ = false;
  bool factored_ = false;
};

}  // namespace arkproj
