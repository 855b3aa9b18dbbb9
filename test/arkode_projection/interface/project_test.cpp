// Projecting a given state, with an integrator and without.
#include <arkode_projection/arkode_projection.h>

#include "test/support/models.hpp"
#include "test/support/opaque_vector.hpp"

namespace support {
namespace {

using arkproj::Options;
using arkproj::Projector;

void rk4_step(const Model& model, double t, double h, N_Vector y) {
  const Vector slope(N_VClone(y)), stage(N_VClone(y)), sum(N_VClone(y));
  N_VScale(1, y, stage);
  N_VScale(1, y, sum);
  double node = 0;
  for (const auto& [weight, next] :
       {std::pair{1.0 / 6, 0.5}, {1.0 / 3, 0.5}, {1.0 / 3, 1.0}, {1.0 / 6, 0.0}}) {
    model.rhs(t + node * h, stage, slope);
    N_VLinearSum(1, sum, weight * h, slope, sum);
    N_VLinearSum(1, y, next * h, slope, stage);
    node = next;
  }
  N_VScale(1, sum, y);
}

// A projector with no integrator, whose targets are those of the model's start.
struct Unattached {
  explicit Unattached(const Model& model, const Options& options = {},
                      const MakeVector& make = examples::serial_vector)
      : y(make(model.start, context)), projector(model.invariants, context, options) {
    projector.set_targets_from_state(0, y);
  }
  State project(const State& state, double t = 0) {
    std::copy(state.begin(), state.end(), data(y));
    projector.project(t, y);
    return elements(y);
  }

  Context context;
  Vector y;
  Projector projector;
};

void expect_same_as_attached(const Model& model, const Options& options, double h,
                             const MakeVector& make = examples::serial_vector) {
  Simulation attached(model, Fixed{h}, options, make);
  Unattached own(model, options, make);
  for (int k = 0; k < 50; ++k) {
    rk4_step(model, k * h, h, own.y);
    own.projector.project((k + 1) * h, own.y);
  }
  attached.step(50);
  N_VLinearSum(1, own.y, -1, attached.y, own.y);
  EXPECT_LT(N_VMaxNorm(own.y), 1e-11);
  EXPECT_EQ(own.projector.summary().steps, 50);
}

TEST(Project, OwnStepsGiveWhatAnAttachedErkStepGives) {
  const Model model = kepler({1, 2, 3});
  for (const std::string name : {"", "a", "b", "c", "d", "own_fixed", "doy1"}) {
    for (const arkproj::Solver solver : kSolvers) {
      SCOPED_TRACE(name);
      Options options = name.empty() ? Options() : options_for(name, model);
      options.solver = solver;
      expect_same_as_attached(model, options, 2 * M_PI / 50);
    }
  }
}

TEST(Project, TheOptionsOfTheLinearProjectionApply) {
  const Context context;
  const Vector weights = examples::serial_vector({1, 2, 3, 4}, context);
  const Vector mask = examples::serial_vector({0, 1, 0, 0}, context);
  Options options;
  options.weights = weights;
  options.fixed_components = mask;
  expect_same_as_attached(kepler({1}), options, 0.1);
  expect_same_as_attached(without_gradients(kepler({1, 2})), {}, 0.1);
  VectorCounts counts;
  expect_same_as_attached(opaque(kepler({1, 2})), {}, 0.1,
                          opaque_maker(Reductions::kFused, counts));
#ifdef ARKPROJ_HAVE_KLU
  expect_same_as_attached(chain(10, context), {}, 0.02);
#endif
}

TEST(Project, SignsAreKept) {
  const Context context;
  const Vector signs = examples::serial_vector({1, 1}, context);
  Options options;
  options.constraints = signs;
  const Model sum{
      {}, {1, [](double, N_Vector y, double* I) { I[0] = data(y)[0] + data(y)[1]; }}, {2, 1}};
  EXPECT_LT(distance(Unattached(sum, options).project({9, 1}), {3, 0}), 1e-14);
}

TEST(Project, AnyStateGoesToANearPoint) {
  // The nearest point of this ellipse to (a, 0) is (2, 0) for all a above 1.5.
  const Model ellipse{
      {},
      {1, [](double, N_Vector y,
             double* I) { I[0] = data(y)[0] * data(y)[0] / 4 + data(y)[1] * data(y)[1]; }},
      {0, 1}};
  Unattached own(ellipse);
  for (const double a : {1.6, 2.001, 50.0, 1e6})
    EXPECT_LT(distance(own.project({a, 0}), {2, 0}), 1e-9) << a;
  // No multiple of the gradient there reaches the ellipse.
  const State far = own.project({30, 30}, 1);
  EXPECT_NEAR(far[0] * far[0] / 4 + far[1] * far[1], 1, 1e-15);
  EXPECT_GT(std::min(far[0], far[1]), 0);
}

TEST(Project, GivenTargetsNeedNoState) {
  const Context context;
  const Vector y = examples::serial_vector({3, 4}, context);
  Options options;
  options.targets = {1};
  Projector projector(circle().invariants, context, options);
  projector.project(0, y);
  EXPECT_LT(distance(elements(y), {0.6, 0.8}), 1e-15);
  options.targets = {100};
  projector.set_options(options);
  projector.project(0, y);
  EXPECT_LT(distance(elements(y), {6, 8}), 1e-14);
}

TEST(Project, OptionsMayChangeBetweenCalls) {
  Unattached own(circle());
  own.project({0.8, 0.61}, 1);
  Options options;
  options.direction = arkproj::Direction::kB;
  own.project({0, 1}, 2);
  own.projector.set_options(options);
  // Direction b is the gradient at (0, 1).
  EXPECT_LT(distance(own.project({-0.6, 0.81}, 3), {-0.6, 0.8}), 1e-15);
}

TEST(Project, AnInvariantThatTheStepsDoNotKeepIsReported) {
  Model damped = circle();
  damped.rhs = [](double, N_Vector y, N_Vector f) {
    circle().rhs(0, y, f);
    N_VLinearSum(1, f, -0.5, y, f);
  };
  Unattached own(damped);
  EXPECT_TRUE(fails_with(ARKPROJ_NOT_CONSERVED, "invariant 0", [&] {
    for (int k = 0; k < 10; ++k) {
      rk4_step(damped, 0, 0.01, own.y);
      own.projector.project(0.01 * (k + 1), own.y);
    }
  }));
}

TEST(Project, WhatNeedsTargetsOrAnIntegratorIsRefused) {
  const Context context;
  const Vector y = examples::serial_vector({3, 4}, context);
  EXPECT_TRUE(fails_with(ARKPROJ_ILL_INPUT, "no targets",
                         [&] { Projector(circle().invariants, context).project(0, y); }));
  Options error_weights;
  error_weights.use_error_weights = true;
  for (const Options& options : {options_for("symmetric", circle()), options_for("doy2", circle()),
                                 options_for("general", circle()), unprojected(), error_weights}) {
    Unattached own(circle(), options);
    EXPECT_TRUE(fails_with(ARKPROJ_ILL_INPUT, "an integrator", [&] { own.project({3, 4}); }));
    EXPECT_EQ(elements(own.y), (State{3, 4}));
    Unattached used(circle());
    used.project({1, 0});
    used.projector.set_options(options);
    EXPECT_TRUE(fails_with(ARKPROJ_ILL_INPUT, "an integrator", [&] { used.project({0, 1}); }));
  }
  const Vector longer = examples::serial_vector({3, 4, 5}, context);
  Unattached own(circle());
  EXPECT_TRUE(
      fails_with(ARKPROJ_ILL_INPUT, "another length", [&] { own.projector.project(0, longer); }));
  Simulation measuring(circle(), Fixed{0.1}, unprojected());
  EXPECT_TRUE(fails_with(ARKPROJ_ILL_INPUT, "nothing to project onto",
                         [&] { measuring.projector.project(0, y); }));
}

TEST(Project, AFailureAtAnyCallLeavesTheVectorAndTheRun) {
  long calls_left = -1;
  Model model = without_gradients(circle());
  model.invariants.values = [&](double, N_Vector y, double* values) {
    values[0] = N_VDotProd(y, y);
    return --calls_left == 0 ? -1 : 0;
  };
  Unattached own(model);
  Simulation run(model, Fixed{0.1});
  run.step();
  for (Projector* projector : {&own.projector, &run.projector}) {
    const Vector y = examples::serial_vector({1.2, 0.5}, run.context);
    int failures = 0;
    for (calls_left = 1;
         fails_with(ARKPROJ_CALLBACK_FAIL, "invariant", [&] { projector->project(0.1, y); });
         calls_left = ++failures + 1) {
      ASSERT_EQ(elements(y), (State{1.2, 0.5}));
    }
    calls_left = -1;
    EXPECT_GT(failures, 5);
    EXPECT_LT(distance(elements(y), {12.0 / 13, 5.0 / 13}), 1e-9);
    data(y)[0] = NAN;
    EXPECT_TRUE(fails_with(ARKPROJ_NOT_FINITE, "NaN", [&] { projector->project(0.1, y); }));
  }
  EXPECT_LT(run.step(10), 1e-15);
}

TEST(Project, AttachedItProjectsAFrameworksOutputsAndLeavesNoTrace) {
  const Model model = kepler({1, 2, 3});
  for (const NamedOptions& method : every_method(model)) {
    Simulation run(model, Fixed{0.05}, method.options);
    Simulation undisturbed(model, Fixed{0.05}, method.options);
    const Vector stranger = examples::serial_vector({1, 0.3, -0.1, 0.9}, run.context);
    for (int k = 1; k <= 5; ++k) {
      for (Simulation* each : {&run, &undisturbed})
        ASSERT_EQ(ERK(Evolve)(each->erk, 0.333 * k, each->y, &each->t, ARK_NORMAL), 0);
      ASSERT_EQ(run.state(), undisturbed.state()) << method.name;
      EXPECT_GT(run.defect(), 1e-10);
      run.projector.project(run.t, run.y);
      EXPECT_LT(run.defect(), 1e-13) << method.name;
      run.projector.project(7, stranger);
    }
  }
}

TEST(Project, AttachedTargetsFromAStateAreLikeGivenTargets) {
  Simulation run(circle(), Fixed{0.1});
  const Vector larger = examples::serial_vector({0, 2}, run.context);
  run.step(3);
  EXPECT_TRUE(fails_with(ARKPROJ_OFF_TARGET, "misses",
                         [&] { run.projector.set_targets_from_state(0, larger); }));
  run.projector.set_targets_from_state(run.t, run.y);
  EXPECT_LT(run.step(3), 1e-15);
  Options options;
  options.project_start = true;
  run.projector.set_options(options);
  run.projector.set_targets_from_state(0, larger);
  run.step();
  EXPECT_LT(distance(run.state(), on_circle(0.7, 2)), 1e-5);
}

TEST(Project, TheCFunctionsPassOnTheirUserData) {
  const Context context;
  const Vector y = examples::serial_vector({1, 0}, context);
  ARKProj proj = nullptr;
  ARKProjCreate(
      1,
      [](double, N_Vector state, double* values, void* factor) {
        values[0] = *static_cast<double*>(factor) * N_VDotProd(state, state);
        return 0;
      },
      nullptr, context, &proj);
  double four = 4;
  double one = 1;
  EXPECT_EQ(ARKProjProject(proj, 0, y, &one), ARKPROJ_ILL_INPUT);
  EXPECT_EQ(ARKProjSetTargetsFromState(proj, 0, y, &four), 0);
  EXPECT_EQ(ARKProjSetFollowRestarts(proj, SUNTRUE), 0);
  EXPECT_EQ(ARKProjProject(proj, 0, nullptr, &one), ARKPROJ_ILL_INPUT);
  ARKProjSetTargetsFromState(proj, 0, y, &four);
  EXPECT_EQ(ARKProjProject(proj, 0, y, &one), 0) << ARKProjGetLastMessage(proj);
  EXPECT_LT(distance(elements(y), {2, 0}), 1e-15);
  ARKProjFree(&proj);
}

}  // namespace
}  // namespace support
