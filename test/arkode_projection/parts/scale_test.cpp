// The default metric spares components that are tiny beside the others.
#include "examples/problems/kepler.hpp"
#include "test/support/opaque_vector.hpp"
#include "test/sweep/comparison.hpp"

namespace support {
namespace {

using arkproj::Options;
using sweep::problem_named;

Options along(arkproj::Direction direction) {
  Options options;
  options.direction = direction;
  return options;
}

double loss_of_accuracy(const sweep::Problem& problem, const sweep::Setting& setting) {
  const sweep::Trajectory reference = sweep::reference_for(problem);
  const sweep::Trajectory projected = sweep::integrate(problem, setting, Options());
  EXPECT_EQ(projected.failure, "");
  EXPECT_LT(sweep::defect_of(problem, projected), 5e-14);
  return sweep::error_of(problem, projected, reference) /
         sweep::error_of(problem, sweep::integrate(problem, setting), reference);
}

TEST(Scale, AWellScaledRunIsThatOfDirectionC) {
  const Fixed steps{examples::kepler::kPeriod / 100};
  Simulation by_default(kepler({1, 2, 3}), steps);
  Simulation named(kepler({1, 2, 3}), steps, along(arkproj::Direction::kC));
  by_default.step(300);
  named.step(300);
  EXPECT_EQ(by_default.state(), named.state());
}

TEST(Scale, AnAbsentSpeciesStaysAbsent) {
  const Model model = problem_named("no epidemic").model;
  VectorCounts counts;
  Simulation serial(model, Fixed{1});
  Simulation generic(opaque(model), Fixed{1}, {}, opaque_maker(Reductions::kFused, counts));
  for (int k = 1; k <= 100; ++k) {
    serial.evolve(9.7 * k);
    generic.evolve(9.7 * k);
    ASSERT_EQ(serial.state()[1], 0);
    ASSERT_EQ(data(inside(generic.y))[1], 0);
  }
  EXPECT_GT(serial.summary().corrected_steps, 0);

  // A direction that is named stays the paper's.
  Simulation named(model, Fixed{1}, along(arkproj::Direction::kC));
  named.step(100);
  EXPECT_NE(named.state()[1], 0);
}

TEST(Scale, ArkodesOwnSignConstraintsStillHold) {
  for (const double tolerance : {1e-4, 1e-6, 1e-8, 1e-10}) {
    Simulation run(problem_named("decay chain").model, Adaptive{tolerance, 1e-12});
    ERK(SetConstraints)(run.erk, examples::serial_vector({1, 1, 1}, run.context));
    run.projector.set_stop_time(1000);
    run.evolve(1000);
    EXPECT_GE(N_VMin(run.y), 0) << tolerance;
    EXPECT_NEAR(run.state()[2], 1, 1e-11);
  }
}

TEST(Scale, BodiesAtRestStayThere) {
  for (const char* name : {"resting linkage", "hanging pendulum"}) {
    const Model model = problem_named(name).model;
    for (const Model& variant : {model, without_gradients(model)}) {
      Simulation run(variant, Fixed{0.01});
      for (int k = 1; k <= 30; ++k) {
        run.evolve(0.1234 * k);
        ASSERT_LT(distance(run.state(), model.start), 1e-12) << name;
      }
    }
  }
}

TEST(Scale, ALightRayKeepsItsAngle) {
  EXPECT_LT(loss_of_accuracy(problem_named("light ray"), {1e-8, 1e-16}), 3);
}

TEST(Scale, TheMoonKeepsItsOrbitInSiUnits) {
  for (const char* name : {"Moon", "Moon and centre of mass"}) {
    for (const double tolerance : {1e-5, 1e-7}) {
      EXPECT_LT(loss_of_accuracy(problem_named(name), {tolerance, tolerance}), 3) << name;
    }
  }
}

TEST(Scale, DependentInvariantsInMixedUnitsHold) {
  for (const sweep::Setting& setting :
       {sweep::Setting{1e-4, 1e-4}, {0, 0, 100}, {0, 0, 100, true}}) {
    EXPECT_LT(loss_of_accuracy(problem_named("circular orbit in SI units"), setting), 1);
  }
}

TEST(Scale, AStartKeepsItsZerosUnlessTheTargetsNeedThem) {
  const auto projected = [](const State& start, const State& targets) {
    Options options;
    options.targets = targets;
    options.project_start = true;
    const Model model = sweep::model_of(
        start, [](const double*, double* f) { std::fill_n(f, 3, 0.0); }, 2,
        [](const auto* y, auto* values) {
          values[0] = y[0] + y[1] + y[2];
          values[1] = y[1] - y[2];
        });
    return Simulation(model, Fixed{0.1}, options).state();
  };
  EXPECT_LT(distance(projected({1, 0, 0}, {4, 0}), {4, 0, 0}), 1e-15);
  EXPECT_LT(distance(projected({0, 0, 0}, {3, 0}), {1, 1, 1}), 1e-15);
  EXPECT_LT(distance(projected({1, 0, 0}, {4, 2}), {2, 2, 0}), 1e-15);
}

TEST(Scale, TheRankCountsInvariantsOfRestingComponents) {
  Simulation run(problem_named("figure eight").model, Fixed{0.05});
  run.step(5);
  EXPECT_EQ(run.summary().rank, 7);
}

}  // namespace
}  // namespace support
