// Outputs, roots, stop times, retries and failures.
#include "test/support/models.hpp"

namespace support {
namespace {

using arkproj::Options;

TEST(Evolve, ProjectsInterpolatedOutputsInBothDirections) {
  for (const double sign : {1.0, -1.0}) {
    Simulation run(circle(), Fixed{0.5 * sign});
    EXPECT_EQ(run.evolve(0.25 * sign), ARK_SUCCESS);
    EXPECT_EQ(run.t, 0.25 * sign);
    EXPECT_LT(run.defect(), 1e-15);
    EXPECT_LT(distance(run.state(), on_circle(run.t)), 1e-3);
    run.projector.dense_output(0.4 * sign, run.y);
    EXPECT_LT(run.defect(), 1e-15);
    EXPECT_LT(distance(run.state(), on_circle(0.4 * sign)), 1e-3);
    EXPECT_TRUE(fails_with(ARKPROJ_ILL_INPUT, "outside the last step",
                           [&] { run.projector.dense_output(0.6 * sign, run.y); }));
  }
}

TEST(Evolve, OutputsDoNotDisturbTheRun) {
  for (const NamedOptions& method : every_method(kepler({1, 2}))) {
    Simulation quiet(kepler({1, 2}), Fixed{0.0625}, method.options);
    Simulation busy(kepler({1, 2}), Fixed{0.0625}, method.options);
    for (int k = 1; k < 150; ++k) {
      busy.evolve(0.013 * k);
      EXPECT_LT(busy.defect(), 1e-13);
    }
    quiet.evolve(2);
    busy.evolve(2);
    EXPECT_EQ(busy.state(), quiet.state()) << method.name;
  }
}

int crosses_axis(double /*t*/, N_Vector y, double* g, void* /*data*/) {
  g[0] = data(y)[0];
  return 0;
}

TEST(Evolve, ReturnsRootsAndStopTimesAsArkodeDoes) {
  Simulation run(circle(), Adaptive{1e-7});
  ERK(RootInit)(run.erk, 1, crosses_axis);
  ERK(SetStopTime)(run.erk, 6);
  for (const double quarters : {1.0, 3.0}) {
    EXPECT_EQ(run.evolve(10), ARK_ROOT_RETURN);
    EXPECT_NEAR(run.t, quarters * std::acos(0.0), 1e-5);
    EXPECT_LT(run.defect(), 1e-15);
  }
  EXPECT_EQ(run.evolve(10), ARK_TSTOP_RETURN);
  EXPECT_EQ(run.t, 6);
}

TEST(Evolve, AStopTimeShortensAFixedStepOfAnyMethod) {
  for (const NamedOptions& method : every_method(circle())) {
    Simulation run(circle(), Fixed{0.03}, method.options);
    for (const double stop : {0.1, 0.5, 1.0}) {
      ERK(SetStopTime)(run.erk, stop);
      EXPECT_EQ(run.evolve(5), ARK_TSTOP_RETURN);
      EXPECT_LT(distance(run.state(), on_circle(stop)), 1e-4) << method.name;
    }
  }
}

TEST(Retry, ACoarseRunSurvivesItsBadStatesInSilence) {
  long retries = 0;
  for (const Model& model : {lotka_volterra(), without_gradients(lotka_volterra())}) {
    for (int order = 2; order <= 6; ++order) {
      Options options;
      options.solver = kSolvers.at(order % 3);
      Simulation run(model, Adaptive{0.1}, options);
      ERK(SetOrder)(run.erk, order);
      ERK(SetStopTime)(run.erk, 200);
      EXPECT_TRUE(is_silent([&] {
        for (int k = 20; k < 400; ++k) {
          EXPECT_EQ(run.evolve(0.5 * k), ARK_SUCCESS);
          EXPECT_LT(run.defect(), 1e-13);
        }
        EXPECT_EQ(run.evolve(300), ARK_TSTOP_RETURN);
      }));
      EXPECT_EQ(run.t, 200);
      retries += run.summary().retries;
    }
  }
  EXPECT_GT(retries, 0);
}

// The circle, with an invariant that gives `status` whenever `refuse` says so.
Model fussy_circle(const std::function<bool(double)>& refuse, int status = 1) {
  Model model = circle();
  model.invariants.values = [=](double t, N_Vector y, double* values) {
    values[0] = N_VDotProd(y, y);
    return refuse(t) ? status : 0;
  };
  return model;
}

TEST(Retry, KeepsTheStopTimeAndEachRoot) {
  // This time needs all 17 digits.
  const double stop = 10.000000000000002;
  for (const bool own_setter : {false, true}) {
    int calls = 0;
    Simulation run(fussy_circle([&](double t) { return t > 0 && ++calls % 9 == 0 && t < 9; }),
                   Adaptive{1e-6});
    ERK(RootInit)(run.erk, 1, crosses_axis);
    own_setter ? run.projector.set_stop_time(stop) : void(ERK(SetStopTime)(run.erk, stop));
    int roots = 0;
    while (run.evolve(20) == ARK_ROOT_RETURN) ++roots;
    EXPECT_EQ(roots, 3);
    EXPECT_NEAR(run.t, stop, own_setter ? 0 : 1e-13);
    EXPECT_GT(run.summary().retries, 0);
  }
}

TEST(Retry, IsBoundedAndTheRunCanGoOn) {
  for (const double sign : {1.0, -1.0}) {
    bool wall = true;
    Simulation run(fussy_circle([&](double t) { return wall && sign * t > 1; }), Adaptive{1e-8});
    ERK(SetStopTime)(run.erk, 3 * sign);
    EXPECT_TRUE(is_silent([&] {
      EXPECT_TRUE(fails_with(ARKPROJ_CALLBACK_REFUSED, "retries", [&] { run.evolve(5 * sign); }));
    }));
    EXPECT_LT(run.summary().retries, 300);
    EXPECT_NEAR(run.t, sign, 1e-3);
    EXPECT_LT(distance(run.state(), on_circle(run.t)), 1e-7);
    wall = false;
    EXPECT_EQ(run.evolve(5 * sign), ARK_TSTOP_RETURN);
    EXPECT_LT(distance(run.state(), on_circle(3 * sign)), 1e-6);
  }
}

TEST(Retry, HonoursTheStepLimit) {
  double last = 0;
  Simulation run(fussy_circle([&](double t) {
                   if (t - last > 1e-6) return true;
                   last = t;
                   return false;
                 }),
                 Adaptive{1e-3});
  ERK(SetMaxNumSteps)(run.erk, 100);
  EXPECT_TRUE(fails_with(ARK_TOO_MUCH_WORK, "step limit", [&] { run.evolve(1); }));
  EXPECT_LT(run.summary().steps, 200);
}

TEST(Failure, LeavesTheLastGoodTimeAndStateWithEitherEvolve) {
  for (const bool own_evolve : {false, true}) {
    bool broken = true;
    Simulation run(fussy_circle([&](double t) { return broken && t > 0.6; }, -1), Fixed{0.25});
    ERK(SetStopTime)(run.erk, 2);
    if (own_evolve) {
      testing::internal::CaptureStderr();
      EXPECT_LT(ERK(Evolve)(run.erk, 5, run.y, &run.t, ARK_NORMAL), 0);
      testing::internal::GetCapturedStderr();
    } else {
      EXPECT_TRUE(fails_with(ARKPROJ_CALLBACK_FAIL, "", [&] { run.evolve(5); }));
    }
    EXPECT_EQ(run.projector.last_message(),
              "in the step from t = 0.5 to 0.75: the invariant function failed (it returned a "
              "negative value)");
    Simulation reference(circle(), Fixed{0.25});
    reference.step(2);
    EXPECT_EQ(run.t, 0.5);
    EXPECT_EQ(run.state(), reference.state());

    broken = false;
    EXPECT_EQ(ERK(Evolve)(run.erk, 5, run.y, &run.t, ARK_NORMAL), ARK_TSTOP_RETURN);
    reference.step(6);
    EXPECT_LT(distance(run.state(), reference.state()), 1e-15);
  }
}

TEST(Failure, ANanThatTheInvariantsDoNotSeeIsCaught) {
  const Model model{[](double t, N_Vector, N_Vector f) {
                      data(f)[0] = 0;
                      data(f)[1] = t > 0.35 ? std::nan("") : 1;
                    },
                    {1, [](double, N_Vector y, double* I) { I[0] = data(y)[0]; }},
                    {1, 0}};
  for (const char* name : {"a", "b", "c", "doy1"}) {
    Simulation run(model, Fixed{0.1}, options_for(name, model));
    EXPECT_TRUE(fails_with(ARKPROJ_NOT_FINITE, "the state holds", [&] { run.evolve(1); })) << name;
    EXPECT_NEAR(run.state()[1], 0.3, 1e-15);
  }
}

TEST(Evolve, ARootIsNotFoundAgainAfterAReset) {
  for (const double tolerance : {1e-3, 1e-5, 1e-7, 1e-9}) {
    for (const bool bounce : {false, true}) {
      Simulation run(circle(), Adaptive{tolerance});
      ERK(RootInit)
      (run.erk, 1, [](double, N_Vector y, double* g, void*) {
        g[0] = data(y)[1] - 0.5;
        return 0;
      });
      // The circle crosses that line twice a turn. A bounce sends it to the other crossing.
      int roots = 0;
      while (run.evolve(bounce ? 20.1 * M_PI * 2 / 3 * 2 : 20 * M_PI) == ARK_ROOT_RETURN &&
             ++roots < 100) {
        if (bounce) data(run.y)[0] *= -1;
        run.projector.reset(run.t, run.y);
      }
      EXPECT_EQ(roots, 20) << tolerance << " " << bounce;
    }
  }
}

}  // namespace
}  // namespace support
