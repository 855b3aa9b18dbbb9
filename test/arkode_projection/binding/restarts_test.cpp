// Frameworks call ARKODE's own Reset and ReInit. These tests repeat their sequences of calls.
#include "test/support/ark_step.hpp"
#include "test/support/models.hpp"
#include "test/support/opaque_vector.hpp"
#include "test/support/steppers.hpp"

namespace support {
namespace {

using arkproj::Options;

Options following(Options options = {}) {
  options.follow_restarts = true;
  return options;
}

double squared_radius(N_Vector y) { return N_VDotProd(y, y); }

// As AMReX's advance: Reset, SetFixedStep, and one step into another vector.
int advance(Simulation& run, double source, double h) {
  N_VScale(source, run.y, run.y);
  const Vector next(N_VClone(run.y));
  ERK(Reset)(run.erk, run.t, run.y);
  ERK(SetFixedStep)(run.erk, h);
  const int flag = ERK(Evolve)(run.erk, run.t + h, next, &run.t, ARK_ONE_STEP);
  N_VScale(1, next, run.y);
  return flag;
}

int quietly(const std::function<int()>& action) {
  testing::internal::CaptureStderr();
  const int flag = action();
  testing::internal::GetCapturedStderr();
  return flag;
}

TEST(Restarts, ASourceBeforeEveryStepIsFollowedByEveryMethod) {
  for (const NamedOptions& method : every_method(circle())) {
    for (const double source : {1.001, 1 + 1e-10}) {
      Simulation run(circle(), Fixed{0.01}, following(method.options));
      for (int k = 0; k < 200; ++k) ASSERT_EQ(advance(run, source, 0.01), 0) << method.name;
      EXPECT_NEAR(squared_radius(run.y), std::pow(source, 400), 2e-13) << method.name;
      EXPECT_LT(distance(run.state(), on_circle(2, std::pow(source, 200))), 1e-4) << method.name;
    }
  }
}

TEST(Restarts, TheyAreFollowedOnAVectorWithoutElements) {
  VectorCounts counts;
  Simulation run(opaque(circle()), Fixed{0.1}, following(),
                 opaque_maker(Reductions::kFused, counts));
  for (int k = 0; k < 50; ++k) ASSERT_EQ(advance(run, 1.001, 0.1), 0);
  EXPECT_NEAR(squared_radius(run.y), std::pow(1.001, 100), 1e-13);
}

TEST(Restarts, TheLibrarysEvolveFollowsThemToAnyTime) {
  for (const auto steps : {std::variant<Fixed, Adaptive>(Fixed{0.01}), {Adaptive{1e-9}}}) {
    Simulation run(circle(), steps, following());
    for (const double start : {0.0, 7.0, 2.0, 2.0}) {
      const State state = on_circle(start, 1 + start);
      std::copy(state.begin(), state.end(), data(run.y));
      ERK(Reset)(run.erk, start, run.y);
      run.evolve(start + 1.005);
      EXPECT_NEAR(squared_radius(run.y) / std::pow(1 + start, 2), 1, 1e-15);
      EXPECT_LT(distance(run.state(), on_circle(start + 1.005, 1 + start)), 1e-7);
    }
  }
}

TEST(Restarts, AFailureOfArkodeDoesNotUndoARestart) {
  Simulation run(circle(), Adaptive{1e-8}, following());
  run.evolve(1);
  N_VScale(2, run.y, run.y);
  ERK(Reset)(run.erk, 1, run.y);
  quietly([&] { return fails_with(ARK_ILL_INPUT, "flag", [&] { run.evolve(0); }) ? 0 : 1; });
  run.evolve(2);
  EXPECT_LT(distance(run.state(), on_circle(2, 2)), 1e-6);
}

// As MFEM's ARKStepSolver: Init creates the integrator, and the next Step calls ReInit.
TEST(Restarts, ADeferredReInitIsFollowedOrReported) {
  const ARKRhsFn rhs = [](double t, N_Vector y, N_Vector f, void*) {
    return circle().rhs(t, y, f);
  };
  for (const bool implicit : {false, true}) {
    for (const bool follow : {false, true}) {
      const Context context;
      const Vector y = examples::serial_vector({1, 0}, context);
      const ArkStep ark(implicit ? nullptr : circle().rhs, implicit ? circle().rhs : nullptr, y,
                        context);
      ARK(SStolerances)(ark, 1e-8, 1e-8);
      arkproj::Projector projector(circle().invariants, context, follow ? following() : Options());
      projector.attach(arkproj::Stepper::kArkStep, ark, 0, y);
      double t = 0;
      for (int restart = 1; restart <= (follow ? 3 : 1); ++restart) {
        N_VScale(1 + 1e-10, y, y);
        const double target = squared_radius(y);
        ARKStepReInit(ark, implicit ? nullptr : rhs, implicit ? rhs : nullptr, t, y);
        const int flag = quietly([&] { return ARK(Evolve)(ark, t + 1, y, &t, ARK_NORMAL); });
        if (!follow) {
          EXPECT_LT(flag, 0);
          EXPECT_THAT(projector.last_message(), testing::HasSubstr("ARKProjSetFollowRestarts"));
          continue;
        }
        ASSERT_EQ(flag, 0) << projector.last_message();
        projector.project(t, y);
        EXPECT_NEAR(squared_radius(y), target, 1e-15);
        EXPECT_LT(distance(elements(y), on_circle(restart)), 1e-5);
      }
    }
  }
}

TEST(Restarts, AnUnfollowedSourceIsReportedAtOnce) {
  for (const double source : {1.001, 1 + 1e-10}) {
    for (const int first : {0, 1}) {
      Simulation run(circle(), Fixed{0.1});
      run.step(first);
      EXPECT_LT(quietly([&] { return advance(run, source, 0.1); }), 0);
      EXPECT_THAT(run.projector.last_message(), testing::HasSubstr("was reset"));
      EXPECT_NEAR(squared_radius(run.y), source * source, 1e-15);
      run.projector.last_good_state(run.y);
      EXPECT_NEAR(squared_radius(run.y), 1, 1e-15);
    }
  }
}

TEST(Restarts, AnUnfollowedSourceThatBeginsLateIsReported) {
  // RK4's own defect is 1.4e-8.
  for (const auto& [source, most_steps] : {std::pair{1 + 1e-7, 1}, {1 + 1e-10, 2039}}) {
    Simulation run(circle(), Fixed{0.1});
    for (int k = 0; k < 3000; ++k) ASSERT_EQ(advance(run, 1, 0.1), 0);
    int steps = 1;
    while (steps < 3000 && quietly([&, s = source] { return advance(run, s, 0.1); }) == 0) ++steps;
    EXPECT_LE(steps, SUNDIALS_AT_LEAST(7, 7) ? 1 : most_steps);
  }
}

// Its restarts are found in another way than by comparing states.
TEST(Restarts, ALongStateIsFollowedOrReportedAlike) {
  constexpr sunindextype kLength = 100002;
  Model model = circle();
  model.start.resize(kLength);
  model.rhs = [inner = model.rhs](double t, N_Vector y, N_Vector f) {
    N_VConst(0, f);
    return inner(t, y, f);
  };
  model.invariants = {1, [](double, N_Vector y, double* value) { *value = squared_radius(y); },
                      [](double, N_Vector y, N_Vector* gradient) { N_VScale(2, y, *gradient); }};
  Simulation followed(model, Fixed{0.1}, following());
  Simulation unfollowed(model, Fixed{0.1});
  for (Simulation* run : {&followed, &unfollowed}) {
    for (int k = 0; k < 5; ++k)
      ASSERT_EQ(ERK(Evolve)(run->erk, 9, run->y, &run->t, ARK_ONE_STEP), 0);
    ASSERT_EQ(advance(*run, 1, 0.1), 0);
  }
  EXPECT_EQ(advance(followed, 1.001, 0.1), 0);
  EXPECT_NEAR(squared_radius(followed.y), 1.001 * 1.001, 1e-13);
  EXPECT_LT(quietly([&] { return advance(unfollowed, 1.001, 0.1); }), 0);
  EXPECT_THAT(unfollowed.projector.last_message(), testing::HasSubstr("was reset"));
}

TEST(Restarts, AResetToTheSameStateChangesNothing) {
  for (const Options& options : {Options(), following()}) {
    const Model model = kepler({1, 2}, 0.8);
    Simulation run(model, Fixed{0.01}, options);
    Simulation undisturbed(model, Fixed{0.01});
    for (int k = 0; k < 2000; ++k) ASSERT_EQ(advance(run, 1, 0.01), 0);
    undisturbed.step(2000);
    EXPECT_LT(run.defect(), 1e-14);
    EXPECT_LT(distance(run.state(), undisturbed.state()), 1e-10);
  }
}

// The outputs fall within round-off of the steps' ends, and the coarse steps make the defects jump.
TEST(Restarts, AResetToAnOutputAtAStepsEndIsHarmless) {
  const Model model = kepler({1, 2}, 0.7);
  Simulation run(model, Fixed{0.1});
  for (int k = 1; k <= 400; ++k) {
    ASSERT_EQ(ERK(Evolve)(run.erk, std::nextafter(run.t + 0.1, 0.0), run.y, &run.t, ARK_NORMAL), 0)
        << run.projector.last_message();
    ERK(Reset)(run.erk, run.t, run.y);
  }
  EXPECT_LT(run.defect(), 1e-13);
}

TEST(Restarts, AResetAlongTheManifoldIsTheNextStepsStart) {
  Simulation run(circle(), Fixed{0.1}, options_for("gauss", circle()));
  ASSERT_EQ(advance(run, -1, 0.1), 0);
  EXPECT_LT(distance(run.state(), on_circle(0.1, -1)), 1e-7);
}

#if SUNDIALS_AT_LEAST(7, 1)
TEST(Restarts, WithoutAnInterpolantTheyAreFollowedOrRefusedByName) {
  Simulation run(circle(), Fixed{0.1}, following());
  ARKodeSetInterpolantType(run.erk, ARK_INTERP_NONE);
  N_VScale(2, run.y, run.y);
  ARKodeReset(run.erk, 0, run.y);
  if (SUNDIALS_AT_LEAST(7, 7)) {
    run.step();
    EXPECT_NEAR(squared_radius(run.y), 4, 4e-15);
  } else {
    EXPECT_TRUE(fails_with(ARKPROJ_UNSUPPORTED, "ARK_INTERP_NONE", [&] { run.step(); }));
  }
}
#endif

}  // namespace
}  // namespace support
