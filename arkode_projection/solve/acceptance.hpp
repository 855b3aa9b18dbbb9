#pragma once

#include "arkode_projection/equations/equation.hpp"
#include "arkode_projection/parts/method_traits.hpp"
#include "arkode_projection/parts/sign_constraints.hpp"

namespace arkproj {

// The 2-norms of x, of the guess and of the integrator's move.
struct StepSizes {
  double start = 0;
  double guess = 0;
  double move = 0;
};

// How closely the equation for z is solved.
struct StateTolerance {
  double aim = 1;
  double noise = 0;  // enough once the iteration stalls
};

// Says when a state is good enough.
class Acceptance {
 public:
  Acceptance(Geometry geometry, SignConstraints& signs, const Options& options);

  // The one test of every step, output and start.
  bool accepts(const LevelSet& level, Iterate& z) const {
    return level.error(z) <= kLoosestDefect && signs_.admit(z.state());
  }
  // Whether a step's solution is worth more work, acceptable or not.
  bool falls_short(Iterate& z) const {
    return geometry_.level.error(z) > 2 * kRealDefect || !signs_.admit(z.state());
  }
  // Throws ARKPROJ_CONV_FAIL.
  [[noreturn]] void reject(int invariant, double defect, double tolerance) const;

  // Whether y, with this error, is so close that no solve would improve it.
  bool needs_no_correction(double error, const Iterate& y) const {
    return error <= 1 && signs_.admit(y.state());
  }
  // The same by an earlier step's tolerances, which saves the gradients while the state keeps its
  // size.
  bool passes_old_tolerances(Iterate& y);
  void note_new_tolerances() { steps_on_old_tolerances_ = 0; }
  void distrust_old_tolerances();

  // The linearization must be factored.
  StateTolerance state_tolerance(const Step& step, const StepSizes& sizes) const;

 private:
  Geometry geometry_;
  SignConstraints& signs_;
  MethodTraits traits_;
  double relative_;
  // Set if difference gradients make the whole step, and not just a correction.
  const DifferenceGradient* driving_differences_ = nullptr;
  int steps_on_old_tolerances_ = 0;
};

}  // namespace arkproj
