#include "test/docs/guide.h"

#include "test/support/simulation.hpp"

namespace support {
namespace {

// The damped oscillator's (q, p) after a time t.
State damped(const State& start, double t, double rate) {
  const double frequency = std::sqrt(1 - rate * rate);
  const double c = std::exp(-rate * t) * std::cos(frequency * t);
  const double s = std::exp(-rate * t) * std::sin(frequency * t) / frequency;
  return {start[0] * c + (start[1] + rate * start[0]) * s,
          start[1] * c - (start[0] + rate * start[1]) * s};
}

TEST(Guide, ADampedRunFollowsTheClosedForm) {
  const Context context;
  const Vector y = examples::serial_vector({1, 0}, context);
  ASSERT_EQ(guide_damped(y, context), 0);
  EXPECT_LT(distance(elements(y), damped({1, 0}, 10, 0.0005)), 1e-3);
}

TEST(Guide, AKickedSymmetricRunFollowsTheClosedForm) {
  const Context context;
  const Vector y = examples::serial_vector({1, 0}, context);
  ASSERT_EQ(guide_symmetric_with_kick(y, context), 0);
  State kicked = damped({1, 0}, 5, 0);
  kicked[1] += 1;
  EXPECT_LT(distance(elements(y), damped(kicked, 5, 0)), 1e-5);
}

TEST(Guide, AResumedRunEndsOnTheSameBits) {
  const Context context;
  const Vector y = examples::serial_vector({1, 0}, context);
  const Vector saved = examples::serial_vector({0, 0}, context);
  double t = 0;
  double target = 0;
  ASSERT_EQ(guide_checkpoint(y, &t, saved, &target, context), 0);
  ASSERT_EQ(guide_resume(t, saved, &target, context), 0);
  EXPECT_EQ(elements(saved), elements(y));
  EXPECT_LT(distance(elements(y), damped({1, 0}, 10, 0)), 1e-2);
}

}  // namespace
}  // namespace support
