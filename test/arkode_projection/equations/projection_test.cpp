// Linear projection: directions, solvers, targets and tolerances.
#include <complex>

#include "examples/problems/kepler.hpp"
#include "test/support/models.hpp"

namespace support {
namespace {

using arkproj::Direction;
using arkproj::Options;
using examples::kepler::kPeriod;

// RK4 multiplies x + i y by this.
std::complex<double> rk4_factor(double h) {
  return {1 - h * h / 2 + std::pow(h, 4) / 24, h - std::pow(h, 3) / 6};
}

TEST(Projection, MatchesTheClosedFormOnTheCircle) {
  const double h = 0.5;
  const std::complex<double> y = rk4_factor(h);
  // Along G(y) or G(z) the step is normalised; along G(x) only its first component moves.
  const State radial = on_circle(std::arg(y));
  const State along_start{std::sqrt(1 - y.imag() * y.imag()), y.imag()};
  for (const arkproj::Solver solver : kSolvers) {
    for (const auto& [direction, expected] : {std::pair{Direction::kA, radial},
                                              {Direction::kC, radial},
                                              {Direction::kB, along_start}}) {
      Options options;
      options.solver = solver;
      options.direction = direction;
      Simulation run(circle(), Fixed{h}, options);
      run.step();
      EXPECT_LT(distance(run.state(), expected), 1e-15);
    }
  }
}

TEST(Projection, ReportsItsMultiplierAndCorrection) {
  Simulation run(circle(), Fixed{0.5});
  run.step();
  const double length = std::abs(rk4_factor(0.5));
  EXPECT_NEAR(run.projector.last_multipliers().at(0), (1 / length - 1) / 2, 1e-15);
  EXPECT_NEAR(run.summary().max_correction, 1 - length, 1e-15);
  EXPECT_EQ(run.summary().max_defect, run.defect());
  EXPECT_THAT(testing::PrintToString(run.summary()), testing::HasSubstr("corrected_steps = 1\n"));
}

TEST(Projection, AReferenceToTheMultipliersStaysUpToDate) {
  Simulation run(circle(), Fixed{0.5});
  const double& multiplier = run.projector.last_multipliers().at(0);
  EXPECT_EQ(multiplier, 0);
  run.step();
  EXPECT_NEAR(multiplier, (1 / std::abs(rk4_factor(0.5)) - 1) / 2, 1e-15);
}

TEST(Projection, TheMultipliersOutlastAReset) {
  Simulation run(circle(), Fixed{0.5});
  run.step();
  run.projector.reset(run.t, run.y);
  EXPECT_NEAR(run.projector.last_multipliers().at(0), (1 / std::abs(rk4_factor(0.5)) - 1) / 2,
              1e-15);
}

TEST(Projection, FollowsAUserDirection) {
  for (const bool uses_z : {false, true}) {
    Options options;
    options.direction = arkproj::UserDirection{
        [](double, double, N_Vector, N_Vector, N_Vector, N_Vector* directions) {
          data(directions[0])[0] = 0;
          data(directions[0])[1] = -1e6;
        },
        uses_z};
    Simulation run(circle(), Fixed{0.5}, options);
    run.step();
    const double x = rk4_factor(0.5).real();
    EXPECT_LT(distance(run.state(), {x, std::sqrt(1 - x * x)}), 2e-15);
  }
}

TEST(Projection, HoldsThreeIntegralsForTenThousandPeriods) {
  Simulation run(kepler({1, 2, 3}), Fixed{kPeriod / 50});
  EXPECT_LT(run.step(500000), 1e-14);
}

TEST(Projection, NewtonAndAndersonRunKinsolOnEveryCorrectedStep) {
  for (const char* name : {"a", "b", "c", "d"}) {
    for (const arkproj::Solver solver : kSolvers) {
      Options options = options_for(name, kepler({1, 2, 3}));
      options.solver = solver;
      Simulation run(kepler({1, 2, 3}), Fixed{kPeriod / 50}, options);
      EXPECT_LT(run.step(1000), 1e-14) << name;
      EXPECT_EQ(run.summary().corrected_steps, 1000);
      if (solver == arkproj::Solver::kAuto) {
        EXPECT_LT(run.summary().kinsol_calls, 20) << name;
      } else {
        EXPECT_GE(run.summary().kinsol_calls, 1000) << name;
      }
    }
  }
}

TEST(Projection, AutoCallsKinsolWhenFrozenCorrectionsFallShort) {
  Simulation run(circle(), Fixed{2.0});
  EXPECT_LT(run.step(3), 1e-15);
  EXPECT_GE(run.summary().kinsol_calls, 3);
}

TEST(Projection, AndersonWorksAtEveryDepth) {
  for (const int depth : {0, 1, 2, 5, 50}) {
    Options options;
    options.solver = arkproj::Solver::kAnderson;
    options.anderson_depth = depth;
    EXPECT_LT(Simulation(kepler({1, 2, 3}), Fixed{kPeriod / 30}, options).step(90), 1e-14) << depth;
  }
}

TEST(Projection, SkipsStepsThatAreWithinTolerance) {
  Options options;
  options.absolute_tolerances = {1e-6};
  Simulation run(circle(), Fixed{0.1}, options);
  const double largest = run.step(1000);
  // RK4 loses h^6 / 72 a step, so about every 72nd step is corrected.
  EXPECT_LE(largest, 1.000001e-6);
  EXPECT_GT(largest, 9e-7);
  EXPECT_NEAR(static_cast<double>(run.summary().corrected_steps), 13, 1);
  EXPECT_LT(run.summary().gradient_evals, 100);
}

TEST(Projection, AnInexactGradientCostsNeitherOrderNorConservation) {
  Model model = kepler({1});
  model.invariants.gradients = [](double, N_Vector y, N_Vector* gradients) {
    const auto exact = examples::kepler::gradient(1, data(y));
    for (int i = 0; i < 4; ++i) data(gradients[0])[i] = exact.at(i) * (i < 2 ? 1.3 : 0.8);
  };
  std::array<double, 2> errors{};
  for (int k = 0; k < 2; ++k) {
    Simulation run(model, Fixed{kPeriod / (400 << k)});
    EXPECT_LT(run.step(400 << k), 1e-14);
    errors.at(k) = distance(run.state(), model.start);
  }
  EXPECT_NEAR(std::log2(errors[0] / errors[1]), 4, 0.3);
}

TEST(Projection, AFailedSolveIsAnErrorAndKeepsTheState) {
  for (const NamedOptions& method : every_method(kepler({1}))) {
    for (const arkproj::Solver solver : kSolvers) {
      Options options = method.options;
      options.solver = solver;
      options.max_iterations = 1;
      Simulation run(kepler({1}), Fixed{0.2}, options);
      EXPECT_TRUE(fails_with(ARKPROJ_CONV_FAIL, "did not converge", [&] { run.step(); }))
          << method.name;
      EXPECT_EQ(run.t, 0);
      EXPECT_EQ(run.state(), kepler({1}).start);
    }
  }
}

TEST(Targets, AStartThatMissesThemIsReportedOrProjected) {
  Options options;
  options.targets = {4};
  EXPECT_TRUE(fails_with(ARKPROJ_OFF_TARGET, "invariant 0 by -3",
                         [&] { Simulation(circle(), Fixed{0.1}, options); }));
  options.project_start = true;
  Simulation run(circle(), Fixed{0.01}, options);
  EXPECT_LT(distance(run.state(), {2, 0}), 1e-15);
  run.evolve(1);
  EXPECT_LT(distance(run.state(), on_circle(1, 2)), 1e-9);
}

TEST(Targets, IncompatibleOnesFailQuickly) {
  for (const State& start : {State{1, 0}, {0.6, 0.8}, {1.02, 0.3}, {-3, 1}}) {
    int calls = 0;
    Model model = without_gradients(circle());
    model.start = start;
    model.invariants = {2, [&](double, N_Vector y, double* values) {
                          ++calls;
                          values[0] = std::hypot(data(y)[0], data(y)[1]);
                          values[1] = std::hypot(data(y)[0] - 2.05, data(y)[1]);
                        }};
    Options options;
    options.targets = {1, 1};
    options.project_start = true;
    EXPECT_TRUE(fails_with(ARKPROJ_OFF_TARGET, "incompatible",
                           [&] { Simulation(model, Fixed{0.1}, options); }));
    EXPECT_LT(calls, 1000);
  }
}

TEST(TimeDependence, EveryMethodHoldsAnInvariantThatDependsOnTime) {
  const Model damped{
      [](double, N_Vector y, N_Vector f) {
        circle().rhs(0, y, f);
        N_VLinearSum(1, f, -0.01, y, f);
      },
      {1, [](double t, N_Vector y, double* I) { I[0] = std::exp(0.02 * t) * N_VDotProd(y, y); },
       [](double t, N_Vector y, N_Vector* G) { N_VScale(2 * std::exp(0.02 * t), y, G[0]); }},
      {1, 0}};
  for (const NamedOptions& method : every_method(damped)) {
    Simulation run(damped, Fixed{0.05}, method.options);
    EXPECT_LT(run.step(200), 1e-13) << method.name;
    run.evolve(10.025);
    EXPECT_LT(run.defect(), 1e-13) << method.name;
    EXPECT_LT(distance(run.state(), on_circle(run.t, std::exp(-0.01 * run.t))),
              method.name == "general" ? 1e-5 : 5e-3)
        << method.name;
  }
}

}  // namespace
}  // namespace support
