// Every limit below which a difference counts as none (docs/methods.md, "Solving").
#pragma once

#include <cmath>
#include <limits>

namespace arkproj {

constexpr double kEpsilon = std::numeric_limits<double>::epsilon();

// ---- Shares of an invariant's scale ----

// One tolerance, unless the user's or the measured round-off is larger.
constexpr double kRoundOff = 2 * kEpsilon;
// A start this close to its targets is taken to be on them.
constexpr double kStartSlack = 1e-11;
// Beyond this, the linear model of an invariant may be worthless at the level set.
constexpr double kFarDefect = 1e-3;

// ---- Defects, in tolerances ----

// Every solve aims at this.
constexpr double kAim = 1;
// A smaller one may be the other invariants' round-off.
constexpr double kRealDefect = 4;
// So this much may be left of an invariant that took no part in a solve.
constexpr double kSolvedDefect = 2 * kRealDefect;
// No solve accepts more.
constexpr double kLoosestDefect = 64;
// A smaller one may be the round-off of the integrator's step, which no shorter step would shrink.
constexpr double kStepRoundOff = 1e3;
// Curvature alone does not make a smaller one take many iterations.
constexpr double kSmallDefect = 1e10;

// ---- States ----

// Stiff terms and difference gradients leave a residual of this share of the state.
constexpr double kResidualNoise = 1e-10;
// Whatever the invariants' round-off explains, the residual stays below this share of the step.
constexpr double kResidualShareOfStep = 1e-3;
// A named method's solution may be moved by this many times its noise.
constexpr double kLeash = 4;
// Two ways to write one right-hand side may differ by this share of the state in a step.
constexpr double kRhsRoundOff = 1e-9;
// In the integrator's norm, where a step's own error is about 1.
constexpr double kLargestCorrection = 10;

// ---- Floors that keep inverses and squares in range ----

constexpr double kLeastTolerance = 1e-290;
constexpr double kLeastSize = 1e-140;
// Explicit fixed-step runs fill their error weights with a placeholder below this.
constexpr double kLeastWeight = 1e-300;

// The squared sine of the angle between a gradient and the span of the others.
struct Independence {
  // Below this, a fixed direction may miss the manifold.
  static constexpr double kFirm = 1e-2;
  // Below this, a direction that is not the current gradient may point anywhere.
  static constexpr double kClear = 1e-6;
  // Below this, a gradient does not add to the rank.
  static constexpr double kDependent = 1e-12;
  // Below this, what is left of a gradient is the round-off of the elimination.
  static constexpr double kResolvable = 1e-26;
};

// As close as ARKODE needs two times to be to treat them as one, with some room.
inline bool same_time(double a, double b, double h) {
  return std::abs(a - b) <= 400 * kEpsilon * (std::abs(a) + std::abs(h));
}

}  // namespace arkproj
