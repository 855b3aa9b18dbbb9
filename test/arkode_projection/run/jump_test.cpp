// A correction that no step error explains stops the run.

#include "test/support/steppers.hpp"
#include "test/sweep/problem.hpp"

namespace support {
namespace {

using arkproj::Options;
using arkproj::Projector;
using testing::AllOf;
using testing::HasSubstr;

TEST(Jump, AnyIntegratorStopsAndNamesTheInvariantTheTimeAndTheCure) {
  std::mt19937 random(1);
  for (int k = 0; k < 40; ++k) {
    const int time = k < 8 ? 10 : 1 + static_cast<int>(random() % 20);
    // Where q is 0, the energy does not jump.
    if (std::abs(std::cos(time)) < 0.2) continue;
    const double change = k < 8 ? 0.5 : std::pow(10, draw(random, -2.5, 0));
    const Model model = stiffening_spring(time, 1 + change);
    const Context context;
    const Vector y = examples::serial_vector(model.start, context);
    const bool implicit = k % 2 == 1;
    const ArkStep ark(implicit ? nullptr : model.rhs, implicit ? model.rhs : nullptr, y, context);
    ARK(SStolerances)(ark, 1e-6, 1e-9);
    ARK(SetMaxErrTestFails)(ark, 30);
    if (k / 2 % 2 == 1) ARK(SetFixedStep)(ark, 0.043);
    Projector projector(model.invariants, context);
    projector.attach(arkproj::Stepper::kArkStep, ark, 0, y);
    double t = 0;
    if (k / 4 % 2 == 1) {
      testing::internal::CaptureStderr();
      EXPECT_LT(ARK(Evolve)(ark, 30, y, &t, ARK_NORMAL), 0) << k;
      testing::internal::GetCapturedStderr();
    } else {
      EXPECT_TRUE(fails_with(ARKPROJ_NOT_CONSERVED, "", [&] { projector.evolve(30, y, t); })) << k;
    }
    EXPECT_THAT(projector.last_message(), AllOf(HasSubstr("invariant 0 jumps"),
                                                HasSubstr("at t = " + std::to_string(time) + "."),
                                                HasSubstr("A jump needs ARKProjReset")));
    EXPECT_THAT(projector.last_good_state(y), AllOf(testing::Lt(time), testing::Gt(time - 1))) << k;
    EXPECT_NEAR(N_VDotProd(y, y), 1, 1e-14) << k;
  }
}

TEST(Jump, AParameterThatChangesBetweenCallsNeedsAReset) {
  for (const bool resets : {false, true}) {
    double k = 1;
    Model model = circle();
    model.rhs = [&](double, N_Vector y, N_Vector f) {
      return stiffening_spring(-1, k).rhs(0, y, f);
    };
    model.invariants = {1, [&](double, N_Vector y, double* values) {
                          return stiffening_spring(-1, k).invariants.values(0, y, values);
                        }};
    Simulation run(model, Fixed{0.05});
    run.step(60);
    k = 1.001;
    if (resets) run.projector.reset(run.t, run.y);
    EXPECT_EQ(fails_with(ARKPROJ_NOT_CONSERVED, "jumps", [&] { run.evolve(9); }), !resets);
  }
}

TEST(Jump, OwnStepsAreJudgedOnceTheyHaveProvedToBeSteps) {
  const Context context;
  const Vector y = examples::serial_vector({1, 0}, context);
  Projector projector(circle().invariants, context);
  projector.set_targets_from_state(0, y);
  const auto project = [&](double t, double radius) {
    const State state = on_circle(t, radius);
    std::copy(state.begin(), state.end(), data(y));
    projector.project(t, y);
    EXPECT_LT(distance(elements(y), on_circle(t)), 1e-12);
  };
  for (int k = 1; k <= 10; ++k) project(0.1 * k, 1 + 0.3 * k);
  for (int k = 11; k <= 20; ++k) project(0.1 * k, 1 + 1e-6);
  EXPECT_TRUE(
      fails_with(ARKPROJ_NOT_CONSERVED, "A jump needs ARKProjReset", [&] { project(2.1, 1.2); }));
  project(2, 5);
}

// With the energy, the angular momentum and the angle of the perihelion.
Model kepler_with_angle(double w) {
  Model model = kepler({1, 2});
  model.start = {0.4 * std::cos(w), 0.4 * std::sin(w), -2 * std::sin(w), 2 * std::cos(w)};
  model.invariants = {3, [first = model.invariants.values](double t, N_Vector y, double* values) {
                        first(t, y, values);
                        const double* s = data(y);
                        const double r = std::hypot(s[0], s[1]);
                        values[2] =
                            std::atan2(-values[1] * s[2] - s[1] / r, values[1] * s[3] - s[0] / r);
                      }};
  return model;
}

TEST(Jump, AnAngleNearItsCutIsRightOrStops) {
  std::mt19937 random(2);
  int stops = 0;
  for (int k = 0; k < 20; ++k) {
    const double w = M_PI - (k == 0 ? 2e-6 : std::pow(10, draw(random, -8, -1)));
    Simulation run(kepler_with_angle(w), Adaptive{1e-4, 1e-7});
    try {
      for (int output = 1; output <= 120; ++output) {
        run.evolve(0.5 * output);
        const State exact = kepler_solution(run.t, 0.6);
        EXPECT_LT(distance({run.state()[0], run.state()[1]},
                           {std::cos(w) * exact[0] - std::sin(w) * exact[1],
                            std::sin(w) * exact[0] + std::cos(w) * exact[1]}),
                  0.02)
            << k;
      }
    } catch (const arkproj::Error& error) {
      EXPECT_THAT(error.what(), HasSubstr("invariant 2")) << k;
      ++stops;
    }
  }
  EXPECT_LT(stops, 20);
}

TEST(Jump, NamedMethodsAndUnguardedRunsCorrectAsFarAsTheyAreTold) {
  Options unguarded;
  unguarded.conservation_guard = false;
  for (Options options : {Options(), unguarded, options_for("c", circle())}) {
    options.post_step = [](double t, N_Vector y) {
      N_VScale(t > 1.95 && t < 2.05 ? 1.5 : 1, y, y);
    };
    Simulation run(circle(), Fixed{0.1}, options);
    EXPECT_EQ(fails_with(ARKPROJ_NOT_CONSERVED, "A jump needs", [&] { run.evolve(3); }),
              options.conservation_guard && !options.rhs);
  }
}

TEST(Jump, ADefectThatTheUserHasLeftIsNone) {
  Options options;
  options.post_step = [](double, N_Vector y) {
    for (int i = 0; i < 2; ++i) data(y)[i] = static_cast<float>(data(y)[i]);
  };
  Simulation rounded(circle(), Fixed{0.125}, options);
  rounded.projector.set_stop_time(1 + 1e-9);
  EXPECT_EQ(rounded.evolve(2), ARK_TSTOP_RETURN);

  Simulation drifted(circle(), Fixed{0.1});
  examples::set_table(drifted.erk, 1, {}, {1});
  drifted.step(10);
  drifted.projector.set_options(unprojected());
  drifted.step(50);
  drifted.projector.set_options({});
  EXPECT_LT(drifted.step(), 1e-14);
}

TEST(Jump, TheGuardAsksForNoTimeOutsideTheRun) {
  Model model = pendulum({1, 0});
  model.invariants.values = [values = model.invariants.values](double t, N_Vector y, double* I) {
    return t < 0 || t > 1 ? -1 : values(t, y, I);
  };
  Simulation euler(model, Fixed{0.125});
  examples::set_table(euler.erk, 1, {}, {1});
  EXPECT_LT(euler.step(8), 1e-14);
}

TEST(Jump, CoarseStepsAndAMomentOfRestAreNone) {
  Simulation euler(circle(), Fixed{0.5});
  examples::set_table(euler.erk, 1, {}, {1});
  EXPECT_LT(euler.step(200), 1e-14);
  // The circle, at a speed that passes zero. The last step lands on each turn.
  Model driven = circle();
  driven.rhs = [](double t, N_Vector y, N_Vector f) {
    circle().rhs(t, y, f);
    N_VScale(std::sin(t), f, f);
  };
  for (int steps = 3; steps < 40; ++steps)
    EXPECT_LT(Simulation(driven, Fixed{M_PI / (steps + 0.5)}).step(300), 1e-14);
}

#if SUNDIALS_AT_LEAST(7, 2)

// Returns the message of a projection that is attached to the inner integrator.
std::string multirate_run(double damping) {
  const Context context;
  const Vector y = examples::serial_vector({0.6, 0, 0.8}, context);
  const ArkStep fast(
      [](double, N_Vector x, N_Vector f) {
        const double* s = data(x);
        const State slope{-3 * (1 + s[2]) * s[1], 3 * (1 + s[2]) * s[0], 0};
        std::copy(slope.begin(), slope.end(), data(f));
      },
      nullptr, y, context);
  ARK(SStolerances)(fast, 1e-4, 1e-4);
  MRIStepInnerStepper inner = make_inner_stepper(fast);
  const ARKRhsFn slow = [](double, N_Vector x, N_Vector f, void* rate) {
    N_VScale(-*static_cast<double*>(rate), x, f);
    data(f)[0] += data(x)[2];
    data(f)[2] -= data(x)[0];
    return 0;
  };
  void* outer = MRIStepCreate(slow, nullptr, 0, y, inner, context);
  MRI(SetFixedStep)(outer, 0.1);
  MRI(SetUserData)(outer, &damping);
  Projector projector(circle().invariants, context);
  projector.attach(arkproj::Stepper::kArkStep, fast, 0, y);
  double t = 0;
  testing::internal::CaptureStderr();
  EXPECT_EQ(MRI(Evolve)(outer, 10, y, &t, ARK_NORMAL) < 0, damping > 0);
  testing::internal::GetCapturedStderr();
  MRI(Free)(&outer);
  MRIStepInnerStepper_Free(&inner);
  return projector.last_message();
}

TEST(Damping, TheSlopeTellsItFromTheForcingOfMriStepsInnerIntegrator) {
  EXPECT_THAT(multirate_run(0.1), HasSubstr("does not conserve invariant 0"));
  EXPECT_EQ(multirate_run(0), "");
}

TEST(Damping, TheSlopeRevealsItOnCoarseSteps) {
  std::mt19937 random(3);
  for (int k = 0; k < 20; ++k) {
    const double friction = std::pow(10, draw(random, -2, -0.5));
    Simulation run(damped_pendulum(friction), Fixed{draw(random, 0.1, 0.5)});
    EXPECT_TRUE(fails_with(ARKPROJ_NOT_CONSERVED, "invariant 0", [&] { run.evolve(10); })) << k;
  }
}

#endif

TEST(Damping, WithinTheTolerancesItPasses) {
  for (const double tolerance : {1e-3, 1e-6, 1e-9})
    EXPECT_LT(Simulation(damped_pendulum(tolerance / 2), Adaptive{tolerance}).step(500), 1e-14);
}

TEST(Damping, AConstraintWhoseDerivativeIsNotListedPasses) {
  Model model = sweep::problem_named("pendulum").model;
  model.invariants = {
      1, [](double, N_Vector y, double* I) { I[0] = std::hypot(data(y)[0], data(y)[1]); }};
  EXPECT_LT(Simulation(model, Fixed{0.02}).step(2000), 1e-14);
  EXPECT_LT(Simulation(model, Adaptive{1e-6}).step(300), 1e-14);
}

// u' = -u_x by central differences on a ring. RK4 is stable up to h = 2.83 dx.
Model advection() {
  constexpr int kPoints = 64;
  State pulse(kPoints);
  for (int i = 0; i < kPoints; ++i) pulse[i] = std::exp(-std::pow((i - 32) / 10.0, 2));
  Model model = circle();
  model.start = pulse;
  model.rhs = [](double, N_Vector y, N_Vector f) {
    for (int i = 0; i < kPoints; ++i)
      data(f)[i] = (data(y)[(i + kPoints - 1) % kPoints] - data(y)[(i + 1) % kPoints]) / 2;
  };
  return model;
}

TEST(BlowUp, AnUnstableStepStopsAndAStableOneDoesNot) {
  for (const double h : {2.0, 2.8, 2.85, 2.9, 3.0}) {
    Simulation run(advection(), Fixed{h});
    EXPECT_EQ(fails_with(ARKPROJ_NOT_CONSERVED, "invariant 0", [&] { run.step(1000); }), h > 2.83)
        << h;
    EXPECT_EQ(run.summary().max_relative_correction > 0.01, h > 2.83) << h;
  }
}

TEST(BlowUp, AResetMayBringCoarserSteps) {
  double speed = 0.1;
  Model model = circle();
  model.rhs = [&](double t, N_Vector y, N_Vector f) {
    circle().rhs(t, y, f);
    N_VScale(speed, f, f);
  };
  Simulation euler(model, Fixed{0.1});
  examples::set_table(euler.erk, 1, {}, {1});
  euler.step(10);
  speed = 2;
  euler.projector.reset(euler.t, euler.y);
  EXPECT_LT(euler.step(100), 1e-14);
}

TEST(BlowUp, TheSummaryGivesTheLargestRelativeCorrection) {
  Simulation euler(circle(7), Fixed{0.5});
  examples::set_table(euler.erk, 1, {}, {1});
  euler.step(5);
  EXPECT_NEAR(euler.summary().max_relative_correction, 1 - 1 / std::sqrt(1.25), 1e-14);
}

}  // namespace
}  // namespace support
