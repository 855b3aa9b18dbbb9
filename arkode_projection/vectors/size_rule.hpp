// How the default metric turns the sizes of components into their mobilities (docs/methods.md,
// "Scale"). The formulas serve single numbers and pairs alike.
#pragma once

#include <array>
#include <cmath>

namespace arkproj {

struct SizeSurvey {
  std::array<double, 2> sums{};  // of the sizes and of their squares, for a reach of 1
  double least = 0;              // a lower bound of the sizes in this process
};

namespace size_rule {

// Components within this factor of the large ones move as in the 2-norm.
constexpr double kComparable = 1e3;
// A component that passes zero has the size that it reaches in this many steps.
constexpr double kReach = 16;
// Below this, mobility falls with the size and not with its square. Otherwise the large components
// would help to correct ones that are only round-off, such as the velocities of a body at rest.
constexpr double kLinearTail = 1e-6;

// The mean of the sizes, weighted by themselves, stands for the largest. That would cost a
// reduction of its own.
inline bool are_comparable(const SizeSurvey& survey) {
  const auto [sum, squares] = survey.sums;
  return kComparable * survey.least * sum >= squares || !std::isnormal(squares / sum);
}

// What makes the comparable sizes 1 or more.
inline double factor(const SizeSurvey& survey) {
  return kComparable * survey.sums[0] / survey.sums[1];
}

// r^2 + tail (r - r^2), where r = min(1, scaled).
template <class Number>
Number clip_and_square(Number scaled, double tail) {
  const Number one = Number{} + 1;
  const Number clipped = scaled < one ? scaled : one;
  const Number square = clipped * clipped;
  return square + tail * (clipped - square);
}

}  // namespace size_rule
}  // namespace arkproj
