#include <arkode_projection/arkode_projection.h>

#include <random>

#include "test/support/opaque_vector.hpp"
#include "test/sweep/problem.hpp"

namespace support {
namespace {

using arkproj::Options;

Model total_of(const State& start) {
  const std::size_t length = start.size();
  return sweep::model_of(
      start, [=](const double*, double* f) { std::fill_n(f, length, 0.0); }, 1,
      [=](const auto* y, auto* values) { values[0] = std::accumulate(y + 1, y + length, y[0]); });
}

State projected_start(const State& start, double target, const State& signs) {
  const Context context;
  const Vector codes = examples::serial_vector(signs, context);
  Options options;
  options.constraints = codes;
  options.targets = {target};
  options.project_start = true;
  return Simulation(total_of(start), Fixed{0.1}, options).state();
}

TEST(Signs, AComponentStopsAtItsBoundAndTheOthersCarryTheRest) {
  EXPECT_LT(distance(projected_start({9, 1}, 3, {0, 0}), {5.5, -2.5}), 1e-14);
  EXPECT_LT(distance(projected_start({9, 1}, 3, {1, 1}), {3, 0}), 1e-14);
  EXPECT_EQ(projected_start({9, 1}, 3, {1, 1})[1], 0);
  EXPECT_LT(distance(projected_start({-9, -1}, -3, {0, -1}), {-3, 0}), 1e-14);
  for (const double sign : {1, -1}) {
    const State strict = projected_start({9 * sign, sign}, 3 * sign, {2 * sign, 2 * sign});
    EXPECT_NEAR(strict[0], 3 * sign, 1e-14);
    EXPECT_GT(strict[1] * sign, 0);
  }
  EXPECT_LT(distance(projected_start({4, -1}, 3, {1, 1}), {3, 0}), 1e-14);
}

TEST(Signs, AStartGoesToTheNearestPointOfTheSimplex) {
  std::mt19937 random(3);
  std::uniform_real_distribution<double> uniform(0.05, 1);
  for (int trial = 0; trial < 50; ++trial) {
    State start(8);
    for (double& value : start) value = uniform(random);
    const double target = uniform(random);
    // That point is max(start - level, 0).
    State nearest = start;
    double low = -1;
    double high = 1;
    for (int k = 0; k < 60; ++k) {
      const double level = (low + high) / 2;
      for (std::size_t i = 0; i < start.size(); ++i) nearest[i] = std::max(start[i] - level, 0.0);
      (std::accumulate(nearest.begin(), nearest.end(), 0.0) > target ? low : high) = level;
    }
    const State found = projected_start(start, target, State(8, 1));
    EXPECT_GE(*std::min_element(found.begin(), found.end()), 0);
    EXPECT_LT(distance(found, nearest), 1e-13) << trial;
  }
}

// RK4 loses radius, and each correction makes up for part of that from the third component.
Model circle_with_reservoir() {
  return sweep::model_of(
      {1, 0, 1e-5},
      [](const double* y, double* f) {
        f[0] = -y[1];
        f[1] = y[0];
        f[2] = 0;
      },
      1, [](const auto* y, auto* values) { values[0] = y[0] * y[0] + y[1] * y[1] - y[2]; });
}

TEST(Signs, EveryMethodKeepsThemInStepsAndOutputs) {
  const Context context;
  const Vector codes = examples::serial_vector({0, 0, 1}, context);
  const Model model = circle_with_reservoir();
  int crossings_without = 0;
  for (NamedOptions method : every_method(model)) {
    for (const arkproj::Solver solver : kSolvers) {
      method.options.solver = solver;
      method.options.constraints = nullptr;
      Simulation free(model, Fixed{0.5}, method.options);
      method.options.constraints = codes;
      Simulation bound(model, Fixed{0.5}, method.options);
      double lowest = 1;
      for (int k = 1; k <= 30; ++k) {
        free.evolve(0.2 * k);
        bound.evolve(0.2 * k);
        lowest = std::min(lowest, free.state()[2]);
        ASSERT_GE(bound.state()[2], 0) << method.name;
        ASSERT_LT(bound.defect(), 1e-13) << method.name;
      }
      crossings_without += lowest < 0 ? 1 : 0;
      EXPECT_LT(distance(bound.state(), free.state()), 0.02) << method.name;
    }
  }
  EXPECT_GE(crossings_without, 30);
}

TEST(Signs, AnInterpolantThatUndershootsIsPutBack) {
  const Context context;
  const Vector codes = examples::serial_vector({1, 1, 1}, context);
  const Model model = sweep::problem_named("decay chain").model;
  Options options;
  options.constraints = codes;
  Simulation free(model, Adaptive{1e-2});
  Simulation bound(model, Adaptive{1e-2}, options);
  double lowest = 0;
  for (int k = 1; k <= 400; ++k) {
    free.evolve(0.5 * k);
    bound.evolve(0.5 * k);
    lowest = std::min(lowest, N_VMin(free.y));
    ASSERT_GE(N_VMin(bound.y), 0);
    ASSERT_LT(bound.defect(), 1e-14);
  }
  EXPECT_LT(lowest, 0);
}

TEST(Signs, AVectorNeedsItsMaskOperationOrItsElements) {
  const Context context;
  VectorCounts counts;
  Options options;
  options.targets = {3};
  options.project_start = true;
  for (const bool has_array : {true, false}) {
    Quirks quirks;
    quirks.has_array = has_array;
    const MakeVector make = [&](const State& values, SUNContext owner) {
      return foreign_vector(values, quirks, counts, owner);
    };
    const Vector codes = make({1, 1}, context);
    options.constraints = codes;
    const auto start = [&] {
      return elements(inside(Simulation(opaque(total_of({9, 1})), Fixed{0.1}, options, make).y));
    };
    if (has_array) {
      EXPECT_LT(distance(start(), {3, 0}), 1e-14);
    } else {
      EXPECT_TRUE(fails_with(ARKPROJ_UNSUPPORTED, "N_VConstrMask", start));
    }
  }
}

TEST(Signs, BadOnesAreRefused) {
  EXPECT_TRUE(fails_with(ARKPROJ_OFF_TARGET, "sign constraints", [] {
    projected_start({9, 1}, -3, {1, 1});
  }));
  EXPECT_TRUE(fails_with(ARKPROJ_ILL_INPUT, "state's length", [] {
    projected_start({9, 1}, 3, {1});
  }));
  for (const double code : {0.5, 3.0, std::nan("")}) {
    EXPECT_TRUE(fails_with(ARKPROJ_ILL_INPUT, "may hold only", [&] {
      projected_start({9, 1}, 3, {1, code});
    }));
  }
  const Context context;
  const Vector codes = examples::serial_vector({1, 2}, context);
  Options options;
  options.constraints = codes;
  EXPECT_TRUE(fails_with(ARKPROJ_OFF_TARGET, "the start breaks",
                         [&] { Simulation(circle(), Fixed{0.1}, options); }));
  options.method = arkproj::Method::kNone;
  EXPECT_TRUE(fails_with(ARKPROJ_ILL_INPUT, "takes none",
                         [&] { Simulation(circle(), Fixed{0.1}, options); }));
}

TEST(Signs, TheCFunctionCopiesThemAndNullRemovesThem) {
  const Context context;
  const Vector y = examples::serial_vector({9, 1}, context);
  const examples::ErkStep erk(total_of({9, 1}).rhs, y, context);
  const auto total = [](double, N_Vector state, double* values, void*) {
    values[0] = data(state)[0] + data(state)[1];
    return 0;
  };
  const double target = 3;
  ARKProj proj = nullptr;
  ASSERT_EQ(ARKProjCreate(1, total, nullptr, context, &proj), 0);
  EXPECT_EQ(ARKProjSetConstraints(proj, examples::serial_vector({1, 1}, context)), 0);
  ARKProjSetTargets(proj, &target);
  ARKProjSetProjectStart(proj, SUNTRUE);
  EXPECT_EQ(ARKProjAttach(proj, ARKPROJ_ERKSTEP, erk, 0, y), 0);
  EXPECT_LT(distance(elements(y), {3, 0}), 1e-14);
  EXPECT_EQ(ARKProjSetConstraints(proj, nullptr), 0);
  const Vector again = examples::serial_vector({9, 1}, context);
  EXPECT_EQ(ARKProjResetKeepTargets(proj, 0, again), 0);
  EXPECT_LT(distance(elements(again), {5.5, -2.5}), 1e-9);
  ARKProjFree(&proj);
}

TEST(Signs, AnOutputIsClampedBeforeTheInvariantsSeeIt) {
  const Context context;
  const Vector signs = examples::serial_vector({1, 1}, context);
  arkproj::Options options;
  options.constraints = signs;
  const Model model{
      [](double, N_Vector, N_Vector f) { N_VConst(0, f); },
      {1, [](double, N_Vector y, double* I) { I[0] = std::pow(data(y)[0], 1.5) + data(y)[1]; }},
      {0, 2}};
  Simulation run(model, Fixed{0.1}, options);
  run.step();
  data(run.y)[0] = -1e-9;
  run.projector.project(0.05, run.y);
  EXPECT_EQ(run.state(), model.start);
}

}  // namespace
}  // namespace support
