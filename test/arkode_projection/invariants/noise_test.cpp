// A tolerance grows to round-off, and never to an invariant's shape.
#include <arkode_projection/arkode_projection.h>

#include "test/support/models.hpp"

namespace support {
namespace {

TEST(Noise, ATinyAmplitudeIsCorrectedLikeAnyOther) {
  std::mt19937 random(1);
  for (int k = 0; k < 200; ++k) {
    const double radius = k == 0 ? std::hypot(1e-15, 4e-15) : std::pow(10, draw(random, -30, -3));
    Model model = circle();
    model.start = on_circle(k == 0 ? std::atan(4.0) : draw(random, 0, 7), radius);
    model.invariants = {1,
                        [](double, N_Vector y, double* I) { I[0] = std::sqrt(N_VDotProd(y, y)); },
                        [](double, N_Vector y, N_Vector* G) {
                          N_VScale(1 / std::sqrt(N_VDotProd(y, y)), y, G[0]);
                        }};
    Simulation run(model, Adaptive{1e-4, 1e-6 * radius});
    EXPECT_LT(run.step(10), 1e-14 * radius) << k;
    EXPECT_LT(run.projector.tolerances()[0], 1e-15 * radius) << k;
  }
}

TEST(Noise, AnAngleOfManyTurnsKeepsItsEnergyToItsRounding) {
  std::mt19937 random(2);
  for (int k = 0; k < 20; ++k) {
    const double angle = k < 2 ? 1e8 : std::pow(10, draw(random, 5, 10));
    const Model model = pendulum({angle, 3});
    Simulation run(k % 2 == 0 ? without_gradients(model) : model, Fixed{0.1});
    EXPECT_LT(run.step(1000), 4e-15 * angle) << k;
  }
}

TEST(Noise, AShapeInTinyUnitsIsNoRoundOff) {
  for (const double unit : {1e-3, 1e-6, 1e-9, 1e-15}) {
    Model model = pendulum({2 * unit, 0});
    model.rhs = [=](double, N_Vector y, N_Vector f) {
      data(f)[0] = data(y)[1];
      data(f)[1] = -unit * std::sin(data(y)[0] / unit);
    };
    model.invariants = {1, [=](double, N_Vector y, double* I) {
                          I[0] = std::pow(data(y)[1] / unit, 2) / 2 - std::cos(data(y)[0] / unit);
                        }};
    EXPECT_LT(Simulation(model, Fixed{0.1}).step(300), 1e-14) << unit;
  }
}

TEST(Noise, RoundOffAtOtherSizesDoesNotCount) {
  Model model = pendulum({1e-9, 1e-9});
  model.invariants.values = [](double, N_Vector y, double* I) {
    const double q = data(y)[0];
    I[0] = std::pow(data(y)[1], 2) / 2 + (std::abs(q) < 1e-5 ? q * q / 2 : 1 - std::cos(q));
  };
  EXPECT_LT(Simulation(model, Fixed{0.1}).step(100), 1e-32);
}

TEST(Noise, TheTolerancesInForceCanBeRead) {
  const double epsilon = std::numeric_limits<double>::epsilon();
  Simulation plain(circle(), Fixed{0.1});
  // The scale is 2.
  EXPECT_NEAR(plain.projector.tolerances()[0], 4 * epsilon, 1e-20);
  arkproj::Options options;
  options.absolute_tolerances = {1e-6};
  plain.projector.set_options(options);
  EXPECT_NEAR(plain.projector.tolerances()[0], 1e-6, 1e-14);

  Simulation noisy(pendulum({1e-6, 0}, 1), Fixed{0.1});
  noisy.step(10);
  EXPECT_GT(noisy.projector.tolerances()[0], epsilon / 8);
  EXPECT_LT(noisy.projector.tolerances()[0], 8 * epsilon);
}

TEST(Noise, TheCFunctionsReportTheSame) {
  const Context context;
  const Vector y = examples::serial_vector({3, 4}, context);
  ARKProj proj = nullptr;
  ARKProjCreate(
      1, [](double t, N_Vector x, double* I, void*) { return circle().invariants.values(t, x, I); },
      nullptr, context, &proj);
  double value = 0;
  EXPECT_EQ(ARKProjGetTolerances(proj, &value), ARKPROJ_ILL_INPUT);
  EXPECT_EQ(ARKProjSetUnitFree(proj, SUNTRUE), 0);
  ARKProjSetTargetsFromState(proj, 0, y, nullptr);
  EXPECT_EQ(ARKProjGetTolerances(proj, &value), 0);
  EXPECT_NEAR(value / std::numeric_limits<double>::epsilon(), 100, 1e-3);
  N_VScale(1 + 1e-6, y, y);
  ARKProjProject(proj, 0, y, nullptr);
  EXPECT_EQ(ARKProjGetMaxRelativeCorrection(proj, &value), 0);
  EXPECT_NEAR(value, 1e-6, 1e-7);
  for (const auto getter : {ARKProjGetNumYieldedSteps, ARKProjGetNumMetricFallbacks}) {
    long count = -1;
    EXPECT_EQ(getter(proj, &count), 0);
    EXPECT_EQ(count, 0);
  }
  ARKProjFree(&proj);
}

}  // namespace
}  // namespace support
