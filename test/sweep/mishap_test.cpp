// A mishap does no harm, or it stops the run. Without one, nothing stops it.
//
// ARKPROJ_MISHAPS sets the number of draws.
#include "test/sweep/mishaps.hpp"

namespace sweep {
namespace {

using support::draw;

enum class Mishap { kNone, kJump, kFriction, kWrongSign };

// The least change of an invariant over the run, as a share of its scale, that docs/methods.md
// promises to catch.
double least_caught(Mishap mishap, const Setting& setting) {
  if (mishap == Mishap::kJump) return setting.fixed_steps > 0 ? 1e-4 : 1e-3;
  return setting.fixed_steps > 0 ? 1e-2 : 3e-2;
}

// Explicit or implicit adaptive steps, or fixed ones.
Setting draw_setting(const Problem& problem, std::mt19937& random) {
  Setting setting;
  setting.units = draw_units(problem, random);
  setting.differences = random() % 4 == 0;
  const unsigned stepper = random() % 3;
  if (stepper == 0 && problem.fixed_steps > 0) {
    setting.fixed_steps = problem.fixed_steps << random() % 3;
    return setting;
  }
  setting.implicit = stepper == 1 || problem.fixed_steps == kStiff;
  setting.relative = std::pow(10, draw(random, setting.implicit ? -7 : -9, -4));
  setting.absolute = setting.relative * problem.absolute_share;
  return setting;
}

Problem suffer(const Problem& problem, Mishap mishap, double size, std::mt19937& random) {
  const auto m = static_cast<int>(random() % problem.model.invariants.count);
  const auto i = static_cast<int>(random() % problem.model.start.size());
  const double time = draw(random, 0.1, 0.9) * problem.end;
  if (mishap == Mishap::kJump) return with_jump(problem, m, time, size);
  if (mishap == Mishap::kFriction) return with_friction(problem, size);
  return mishap == Mishap::kWrongSign ? with_wrong_sign(problem, m, i) : problem;
}

TEST(Mishaps, DoNoHarmOrAreNamed) {
  const char* text = std::getenv("ARKPROJ_MISHAPS");
  const std::vector<Problem> problems = all_problems();
  int stops = 0;
  const int draws = text != nullptr ? std::stoi(text) : 80;
  for (int seed = 0; seed < draws; ++seed) {
    std::mt19937 random(seed);
    const Problem& sound = problems[random() % problems.size()];
    // These take too many steps for a quick test.
    if (sound.fixed_steps > 2000) continue;
    const Setting setting = draw_setting(sound, random);
    const auto mishap = static_cast<Mishap>(random() % 4);
    const double least = least_caught(mishap, setting);
    const Problem problem = suffer(sound, mishap, std::pow(least, draw(random, 0, 1)), random);
    SCOPED_TRACE(testing::Message() << "seed " << seed << ": " << problem.name << ", mishap "
                                    << static_cast<int>(mishap) << ", tolerance "
                                    << setting.relative << ", steps " << setting.fixed_steps);

    const Trajectory reference = reference_for(problem);
    const Trajectory plain = integrate(problem, setting);
    if (!reference.failure.empty() || !plain.failure.empty()) continue;
    const double plain_error = error_of(problem, plain, reference);
    const bool gradual = mishap == Mishap::kFriction || mishap == Mishap::kWrongSign;
    if (!(plain_error < 0.1) || (gradual && !(defect_of(problem, reference) >= least))) continue;

    const Trajectory projected = integrate(problem, setting, arkproj::Options());
    if (mishap == Mishap::kNone) {
      EXPECT_EQ(projected.failure, "");
    } else if (projected.failure.empty()) {
      EXPECT_LE(error_of(problem, projected, reference),
                3 * std::max({plain_error, setting.relative, 1e-9}))
          << defect_of(problem, reference);
    } else {
      EXPECT_THAT(projected.failure, testing::ContainsRegex("invariant [0-9]"));
      ++stops;
    }
  }
  EXPECT_GT(stops, draws / 4);
}

}  // namespace
}  // namespace sweep
