#pragma once

#include <vector>

#include "arkode_projection/invariants/noise_probe.hpp"
#include "arkode_projection/solve/descent.hpp"
#include "arkode_projection/solve/report.hpp"
#include "arkode_projection/solve/tiny_swing.hpp"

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
  // If the step has met an objection, or shows other signs of hidden round-off, this measures that.
  // If it is more than was known, it takes the same step again, and returns true.
  bool reconsider(const Step& step, bool objected, Iterate& z) {
    const bool doubtful =
        objected || report_.laboured || inquiry_.measured() || memory_->pace.first_step;
    return doubtful && linearized_ && measure_noise(step, objected, z);
  }
  // Moves z to the start y, or onto the goal from there; the outcome then says `corrected`.
  const Outcome& start(const Iterate& y, const double* goal, OffTarget rule, Iterate& z);
  // After any of those three: writes what it leaves to the next step.
  void remember(Memory& memory) const;

  // Moves z to a point of the goal near `given`, and returns that goal. If it is interpolated,
  // `step_end` is given. The targets then give way as in that step, and a jump is refused.
  const double* nearest(const Iterate& given, const double* goal, const Approach& approach,
                        const Iterate* step_end, N_Vector error_weights, const Memory& memory,
                        Iterate& z);
  // After start: whether y has these values, within its own round-off and the remembered step's.
  // `sizes`, unless null, are those of the numbers that y was computed from.
  bool has_values(const Iterate& y, const double* values, const Memory& memory, N_Vector sizes);

  // Allocates now what a rare solve would allocate later.
  void reserve();

 private:
  bool measure_noise(const Step& step, bool objected, Iterate& z);
  bool seems_blind(const Step& step);
  void attempt(const Step& step, Iterate& z, bool yields = false);
  void solve(const Step& step, Iterate& z);
  void climb_from_either_end(const Step& step, Iterate& z);
  void climb(const Step& step, const Guess& guess, bool watched, Iterate& z);
  double let_targets_yield(const Step& step);
  bool is_on_a_path(const Step& step);
  void begin_metric(const Step& step, const Iterate& guess);
  bool meets_last_tolerances(const Step& step);
  void descend(const Step& step, const Guess& guess, const Attempt& attempt, Iterate& z);
  void repair_noise(Guess guess, const Attempt& attempt, Iterate& z);
  void settle(const Step& step, const Iterate& origin, Iterate& z);
  void spare_tiny_swing(const Step& step, Iterate& z);
  bool is_unresolved(const Step& step, Iterate& z);
  void prefer_given_units(const Step& step, Iterate& z);
  void measure_in_error_norm(const Step& step, Iterate& z);
  void prefer_nearest(const Step& step, Iterate& z);
  void project_error_estimate(const Step& step);
  void refuse_jump(const Iterate& step_end, const Iterate& y);
  void admit(const Iterate& y, const double* goal, OffTarget rule, Iterate& z);
  void require_near_goal(const Iterate& y);

  Toolkit tools_;
  MethodTraits traits_;
  bool guarded_;
  Geometry geometry_;
  LevelSet& level_ = geometry_.level;
  Linearization& linearization_ = geometry_.linearization;
  SignConstraints signs_;
  Corrector corrector_;
  Descent descent_;
  NoiseProbe probe_;
  TinySwing swing_;
  Inquiry inquiry_;
  MovingTargets targets_;
  Iterate start_as_guess_, first_opinion_;
  std::vector<double> work_, multipliers_;

  // Of the call in hand.
  const Memory* memory_ = nullptr;
  Pace pace_;
  Report report_;
  bool targets_move_ = false;
  bool all_yield_ = false;
  bool linearized_ = false;
  bool factored_ = false;
};

}  // namespace arkproj
