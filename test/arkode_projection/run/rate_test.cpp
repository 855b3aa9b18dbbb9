// Targets that move at a known rate.
#include <arkode_projection/arkode_projection.h>

#include "test/support/ark_step.hpp"
#include "test/support/models.hpp"
#include "test/support/opaque_vector.hpp"

namespace support {
namespace {

using arkproj::Options;

constexpr double kDamping = 0.1;

// The circle, shrinking at the rate kDamping (1 + cos t).
Model spiral() {
  Model model = circle();
  model.rhs = [](double t, N_Vector y, N_Vector f) {
    circle().rhs(t, y, f);
    N_VLinearSum(1, f, -kDamping * (1 + std::cos(t)), y, f);
  };
  return model;
}

double radius_at(double t) { return std::exp(-kDamping * (t + std::sin(t))); }

Options with_rate(double factor = 1) {
  Options options;
  options.rates = [=](double t, N_Vector y, double* rates) {
    rates[0] = -2 * factor * kDamping * (1 + std::cos(t)) * N_VDotProd(y, y);
  };
  return options;
}

double error_of_square(N_Vector y, double t) {
  return std::abs(N_VDotProd(y, y) - std::pow(radius_at(t), 2));
}

TEST(Rate, TheTargetsKeepTheIntegratorsOrderInBothDirections) {
  for (const double end : {4.0, -4.0}) {
    const auto error = [&](int steps) {
      Simulation run(spiral(), Fixed{end / steps}, with_rate());
      run.step(steps);
      EXPECT_NEAR(N_VDotProd(run.y, run.y), run.projector.targets()[0], 2e-15);
      return error_of_square(run.y, end);
    };
    EXPECT_NEAR(std::log2(error(80) / error(160)), 4, 0.2);
  }
}

TEST(Rate, ATargetMovesLikeAnUnknownOfTheOde) {
  Model extended = spiral();
  extended.start = {1, 0, 1};
  extended.rhs = [](double t, N_Vector y, N_Vector f) {
    const double* s = data(y);
    const double damping = kDamping * (1 + std::cos(t));
    const State slope{-s[1] - damping * s[0], s[0] - damping * s[1],
                      -2 * damping * (s[0] * s[0] + s[1] * s[1])};
    std::copy(slope.begin(), slope.end(), data(f));
  };
  extended.invariants = {1, [](double, N_Vector, double* values) { values[0] = 1; }};
  Simulation reference(extended, Fixed{0.5}, unprojected());
  Options held = with_rate();
  held.conservation_guard = false;
  Simulation run(spiral(), Fixed{0.5}, held);
  reference.step();
  run.step();
  EXPECT_NEAR(run.projector.targets()[0], reference.state()[2], 1e-15);
}

TEST(Rate, OfZeroChangesNothing) {
  for (const auto steps : {std::variant<Fixed, Adaptive>(Fixed{0.05}), {Adaptive{1e-6}}}) {
    Options options;
    options.rates = [](double, N_Vector, double* rates) { std::fill_n(rates, 3, 0.0); };
    Simulation run(kepler({1, 2, 3}), steps, options);
    Simulation constant(kepler({1, 2, 3}), steps);
    for (Simulation* each : {&run, &constant}) each->evolve(10.01);
    EXPECT_EQ(run.state(), constant.state());
  }
}

TEST(Rate, RejectedStepsRetriesAndStopTimesLeaveTheTargetsRight) {
  Model model = spiral();
  long calls = 0;
  model.invariants.gradients = [&](double t, N_Vector y, N_Vector* gradients) {
    circle().invariants.gradients(t, y, gradients);
    return ++calls % 23 == 0 ? 1 : 0;
  };
  Options options = with_rate();
  // The first attempts are far too long, and their stages leave this domain.
  options.rates = [rates = options.rates](double t, N_Vector y, double* values) {
    return N_VDotProd(y, y) > 2 ? 1 : rates(t, y, values);
  };
  Simulation run(model, Adaptive{1e-9}, options);
  ERK(SetInitStep)(run.erk, 3);
  for (const double stop : {3.1, 5.0, 9.7}) {
    run.projector.set_stop_time(stop);
    run.evolve(20);
    EXPECT_LT(error_of_square(run.y, stop), 1e-8);
  }
  long rejected = 0;
  ERK(GetNumErrTestFails)(run.erk, &rejected);
  EXPECT_GT(rejected, 0);
  EXPECT_GT(run.summary().retries, 3);
}

TEST(Rate, AnOutputGoesOntoTheTargetOfItsOwnTime) {
  VectorCounts counts;
  Simulation run(opaque(spiral()), Fixed{0.1}, with_rate(),
                 opaque_maker(Reductions::kFused, counts));
  for (const double t : {0.13, 0.19, 1.01}) {
    run.evolve(t);
    // A step changes it by 4e-2.
    EXPECT_LT(error_of_square(run.y, t), 1e-6);
    N_VScale(1.01, run.y, run.y);
    run.projector.project(t, run.y);
    EXPECT_LT(error_of_square(run.y, t), 1e-6);
  }
  EXPECT_TRUE(fails_with(ARKPROJ_ILL_INPUT, "within the last step",
                         [&] { run.projector.project(5, run.y); }));
}

TEST(Rate, ResetsKeepOrRenewTheTargets) {
  Options options = with_rate();
  options.follow_restarts = true;
  Simulation run(spiral(), Adaptive{1e-10}, options);
  run.evolve(1);
  run.projector.reset(1, run.y, arkproj::Targets::kKeep);
  run.evolve(2);
  EXPECT_LT(error_of_square(run.y, 2), 1e-8);
  N_VScale(2, run.y, run.y);
  run.projector.reset(2, run.y);
  run.evolve(3);
  N_VScale(0.5, run.y, run.y);
  ERK(Reset)(run.erk, 3, run.y);
  run.evolve(4);
  EXPECT_LT(error_of_square(run.y, 4), 1e-8);
}

TEST(Rate, AnAdaptiveImplicitRunKeepsItsAccuracy) {
  const Context context;
  const Vector y = examples::serial_vector({1, 0}, context);
  const ArkStep ark(nullptr, spiral().rhs, y, context);
  ARK(SStolerances)(ark, 1e-8, 1e-10);
  arkproj::Projector projector(spiral().invariants, context, with_rate());
  projector.attach(arkproj::Stepper::kArkStep, ark, 0, y);
  double t = 0;
  projector.evolve(10, y, t);
  EXPECT_LT(distance(elements(y), on_circle(10, radius_at(10))), 1e-6);
}

TEST(Rate, TheGuardAndTheCheckKnowIt) {
  const Context context;
  const Vector y = examples::serial_vector({1, 0}, context);
  for (const double factor : {0.0, 1.0, 2.0, -1.0}) {
    const Options options = with_rate(factor);
    EXPECT_EQ(arkproj::check(spiral().invariants, spiral().rhs, 0, y, options.rates).passed(),
              factor == 1);
    Simulation run(spiral(), Adaptive{1e-8}, options);
    EXPECT_EQ(fails_with(ARKPROJ_NOT_CONSERVED, "and its rate", [&] { run.evolve(5); }),
              factor != 1);
  }
}

TEST(Rate, ThePostStageFunctionStillRunsAndALostHookIsReported) {
  int stages = 0;
  Options options = with_rate();
  options.post_stage = [&](double, N_Vector) { ++stages; };
  Simulation run(spiral(), Fixed{0.1}, options);
  run.step(10);
  EXPECT_EQ(stages, 30);
  EXPECT_LT(error_of_square(run.y, 1), 1e-6);
  ERK(SetPostprocessStageFn)(run.erk, [](double, N_Vector, void*) { return 0; });
  EXPECT_TRUE(fails_with(ARKPROJ_OUT_OF_SYNC, "ARKProjSetPostStageFn", [&] { run.step(); }));
}

TEST(Rate, FailuresAndOtherMethodsAreNamed) {
  Options options = with_rate(NAN);
  Simulation run(spiral(), Fixed{0.1}, options);
  EXPECT_TRUE(fails_with(ARKPROJ_NOT_FINITE, "the rate function gave NaN", [&] { run.step(); }));
  run.projector.set_options(with_rate());
  run.step(10);
  EXPECT_LT(error_of_square(run.y, 1), 1e-6);
  options.method = arkproj::Method::kOblique;
  EXPECT_TRUE(
      fails_with(ARKPROJ_ILL_INPUT, "rate function", [&] { run.projector.set_options(options); }));
}

TEST(Rate, TheCFunctionGetsItsUserData) {
  const Context context;
  const Vector y = examples::serial_vector({1, 0}, context);
  ARKProj proj = nullptr;
  ARKProjCreate(
      1,
      [](double t, N_Vector state, double* values, void*) {
        return circle().invariants.values(t, state, values);
      },
      nullptr, context, &proj);
  ARKProjSetRateFn(proj, [](double t, N_Vector state, double* rates, void* factor) {
    return with_rate(*static_cast<double*>(factor)).rates(t, state, rates);
  });
  const ARKRhsFn rhs = [](double t, N_Vector state, N_Vector f, void*) {
    return spiral().rhs(t, state, f);
  };
  for (double factor : {1.0, 1.01}) {
    EXPECT_EQ(ARKProjCheck(proj, rhs, 0, y, &factor, nullptr, nullptr),
              factor == 1 ? 0 : ARKPROJ_CHECK_FAIL);
  }
  ARKProjFree(&proj);
}

}  // namespace
}  // namespace support
