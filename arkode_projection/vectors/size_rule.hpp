// How the library's metrics turn a state, or its motion, into mobilities (docs/methods.md,
// "Scale"). The formulas serve single numbers and pairs alike.
#pragma once

#include <sundials/sundials_nvector.h>

#include <array>

namespace arkproj {

// How a state y was reached. If the motion had been straight, y would be x + ratio (x - before).
struct Motion {
  N_Vector x = nullptr;
  N_Vector y = nullptr;
  N_Vector peaks = nullptr;  // the largest magnitudes so far; null if y belongs to no step
  N_Vector before = nullptr;
  double ratio = 0;
  bool measured = false;  // if not, `before` is a guess
};

struct Survey {
  double total;  // of |y|
  double small;  // positive if a component has always been below the threshold, but is not zero
  double faded;  // positive if one's standing may be below it now
};

namespace size_rule {

// Components within this factor of the large ones move as in the 2-norm.
constexpr double kComparable = 1e3;
// A component that passes zero has the size that it reaches in this many steps.
constexpr double kReach = 16;
// Below this, mobility falls with the size and not with its square. Otherwise the large components
// would help to correct ones that are only round-off, such as the velocities of a body at rest.
constexpr double kLinearTail = 1e-6;
// A component may move by this share of its step, however straight its path.
constexpr double kLeastBend = 1e-3;
// And by the root of this share of its size, so that one at rest can take round-off.
constexpr double kAtRest = 1e-16;

template <class Number>
Number lesser(Number a, Number b) {
  return a < b ? a : b;
}
template <class Number>
Number greater(Number a, Number b) {
  return a > b ? a : b;
}

// A peak bridges a slow passage through zero, but does not make up for a component that has faded.
template <class Number>
Number standing(Number size, Number peak) {
  return greater(size, lesser(peak, kReach * size));
}

// r^2 + tail (r - r^2), where r = min(1, scaled).
template <class Number>
Number clip_and_square(Number scaled, double tail) {
  const Number clipped = lesser(scaled, Number{} + 1);
  const Number square = clipped * clipped;
  return square + tail * (clipped - square);
}

// The unit-free mobility, times scale^2. The second difference stands for the local error.
template <class Number, class Abs>
Number by_motion(const Motion& motion, double scale, const std::array<Number, 4>& values, Abs abs) {
  const auto [before, x, y, peak] = values;
  const Number size = scale * (abs(x) + abs(y));
  const Number second_difference = scale * abs((y - x) - motion.ratio * (x - before));
  const Number bend = lesser(second_difference, size) + kLeastBend * scale * abs(y - x);
  return bend * (motion.measured ? bend : size) + kAtRest * size * (size + scale * peak);
}

}  // namespace size_rule
}  // namespace arkproj
