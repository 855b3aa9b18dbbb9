#include "test/docs/guide.h"

#include "test/support/simulation.hpp"

namespace support {
namespace {

// The damped oscillator's (q, p) after a time t.
State damped(const State& start, double t) {
  const double rate = 0.05;
  const double frequency = std::sqrt(1 - rate * rate);
  const double c = std::exp(-rate * t) * std::cos(frequency * t);
  const double s = std::exp(-rate * t) * std::sin(frequency * t) / frequency;
  return {start[0] * c + (start[1] + rate * start[0]) * s,
          start[1] * c - (start[0] + rate * start[1]) * s};
}

TEST(Guide, TheLostEnergyIsTracked) {
  const Context context;
  const Vector y = examples::serial_vector({1, 0, 0}, context);
  ASSERT_EQ(guide_attach(y, context), 0);
  const State x = elements(y);
  EXPECT_NEAR((x[0] * x[0] + x[1] * x[1]) / 2 + x[2], 0.5, 1e-15);
  EXPECT_GT(x[2], 0.3);
}

TEST(Guide, AKickedSymmetricRunFollowsTheClosedForm) {
  const Context context;
  const Vector y = examples::serial_vector({1, 0, 0}, context);
  ASSERT_EQ(guide_symmetric_with_kick(y, context), 0);
  State kicked = damped({1, 0}, 5);
  kicked[1] += 1;
  const State x = elements(y);
  EXPECT_LT(distance({x[0], x[1]}, damped(kicked, 5)), 1e-5);
}

}  // namespace
}  // namespace support
