#include <arkode_projection/cvode.h>
#include <cvode/cvode.h>
#include <sunlinsol/sunlinsol_dense.h>
#include <sunmatrix/sunmatrix_dense.h>

#include <arkode_projection/cvode.hpp>

#include "test/support/models.hpp"

namespace support {
namespace {

using arkproj::Options;
using testing::HasSubstr;

class Cvode {
 public:
  Cvode(Model given, double tolerance, int method = CV_BDF)
      : model(std::move(given)),
        y(examples::serial_vector(model.start, context)),
        matrix_(SUNDenseMatrix(N_VGetLength(y), N_VGetLength(y), context)),
        solver_(SUNLinSol_Dense(y, matrix_, context)),
        memory_(CVodeCreate(method, context)) {
    CVodeInit(
        memory_,
        [](double time, N_Vector state, N_Vector f, void* self) {
          return static_cast<Cvode*>(self)->model.rhs(time, state, f);
        },
        0, y);
    CVodeSetUserData(memory_, this);
    CVodeSStolerances(memory_, tolerance, tolerance);
    CVodeSetLinearSolver(memory_, solver_, matrix_);
    CVodeSetMaxNumSteps(memory_, -1);
  }
  Cvode(const Cvode&) = delete;
  Cvode& operator=(const Cvode&) = delete;
  ~Cvode() {
    CVodeFree(&memory_);
    SUNLinSolFree(solver_);
  }

  operator void*() const { return memory_; }
  arkproj::Projector attach(const Options& options = {}) {
    arkproj::Projector projector(model.invariants, context, options);
    arkproj::attach_cvode(projector, memory_, t, y);
    return projector;
  }
  // CVODE prints its failures.
  int evolve(double tout, int itask = CV_NORMAL) {
    testing::internal::CaptureStderr();
    const int flag = CVode(memory_, tout, y, &t, itask);
    testing::internal::GetCapturedStderr();
    return flag;
  }
  long count(int (*getter)(void*, long*)) const {
    long value = 0;
    getter(memory_, &value);
    return value;
  }
  double squared_radius() const { return N_VDotProd(y, y); }

  Model model;
  Context context;
  Vector y;
  double t = 0;

 private:
  examples::Matrix matrix_;
  SUNLinearSolver solver_;
  void* memory_;
};

TEST(Cvode, KeplerEndsTwentyTimesNearerThanPlain) {
  for (const std::vector<int>& integrals : {std::vector{1}, {1, 2, 3}}) {
    Cvode plain(kepler(integrals), 1e-8);
    Cvode run(kepler(integrals), 1e-8);
    arkproj::Projector projector = run.attach();
    ASSERT_EQ(plain.evolve(200 * M_PI), 0);
    ASSERT_EQ(run.evolve(200 * M_PI), 0) << projector.last_message();
    EXPECT_EQ(projector.summary().steps, run.count(CVodeGetNumSteps));
    projector.project(run.t, run.y);
    EXPECT_LT(20 * distance(elements(run.y), run.model.start),
              distance(elements(plain.y), run.model.start));
  }
}

TEST(Cvode, AJumpStopsTheRun) {
  Cvode run(stiffening_spring(10, 1.5), 1e-7);
  const arkproj::Projector projector = run.attach();
  EXPECT_LT(run.evolve(30), 0);
  EXPECT_THAT(projector.last_message(), HasSubstr("invariant 0 jumps"));
  EXPECT_THAT(projector.last_message(), HasSubstr("at t = 10. A jump needs ARKProjReset"));
}

TEST(Cvode, AnyAmplitudeIsHeld) {
  for (const double radius : {1e-100, 1e100}) {
    Cvode run(circle(radius), 1e-6);
    CVodeSStolerances(run, 1e-6, 1e-6 * radius);
    const arkproj::Projector projector = run.attach();
    while (run.t < 10) ASSERT_EQ(run.evolve(10, CV_ONE_STEP), 0) << projector.last_message();
    EXPECT_NEAR(run.squared_radius() / (radius * radius), 1, 1e-14);
  }
}

TEST(Cvode, EveryStepThatItReturnsIsOnTheManifold) {
  const Model model = kepler({1, 2});
  for (const std::string name : {"", "a", "b", "c", "d", "doy1"}) {
    Cvode run(name.empty() ? without_gradients(model) : model, 1e-5);
    const arkproj::Projector projector =
        run.attach(name.empty() ? Options() : options_for(name, model));
    const Vector last(N_VClone(run.y));
    while (run.t < 20) {
      ASSERT_EQ(run.evolve(100, CV_ONE_STEP), 0) << projector.last_message();
      State values(2);
      model.invariants.values(run.t, run.y, values.data());
      ASSERT_LT(distance(values, {-0.5, 0.8}), 1e-13) << name;
      ASSERT_EQ(projector.last_good_state(last), run.t);
      ASSERT_LT(distance(elements(last), elements(run.y)), 1e-15);
    }
    EXPECT_GT(run.count(CVodeGetNumErrTestFails), 0);
  }
}

TEST(Cvode, AnAttemptThatFailedItsErrorTestIsNoStepAfterAReInit) {
  Model model = circle();
  model.rhs = [](double t, N_Vector y, N_Vector f) {
    circle().rhs(t, y, f);
    if (t > 1) N_VScale(3, f, f);
  };
  Cvode run(model, 1e-5);
  const arkproj::Projector projector = run.attach();
  ASSERT_EQ(run.evolve(0.5), 0);
  CVodeSetMaxErrTestFails(run, 1);
  ASSERT_EQ(run.evolve(2), CV_ERR_FAILURE);
  const long steps = run.count(CVodeGetNumSteps);
  CVodeReInit(run, run.t, run.y);
  const Vector last(N_VClone(run.y));
  EXPECT_EQ(projector.last_good_state(last), run.t);
  EXPECT_LT(distance(elements(last), elements(run.y)), 1e-15);
  EXPECT_EQ(projector.summary().steps, steps);
}

TEST(Cvode, AnOutputLeavesTheMultipliersThatTheUserHolds) {
  Cvode run(kepler({1, 2}), 1e-5);
  arkproj::Projector projector = run.attach();
  ASSERT_EQ(run.evolve(1), 0);
  const std::vector<double>& held = projector.last_multipliers();
  const State before(held.begin(), held.end());
  projector.project(run.t, run.y);
  EXPECT_EQ(held, before);
}

// The state is (q, v), with |q| = 1 and q.v = 0. Gravity makes the period almost exactly 2.
Model cartesian_pendulum(double gravity = 13.750371636040746) {
  return {[=](double, N_Vector y, N_Vector f) {
            const double* s = data(y);
            const double tension = s[2] * s[2] + s[3] * s[3] - gravity * s[1];
            const State slope{s[2], s[3], -s[0] * tension, -s[1] * tension - gravity};
            std::copy(slope.begin(), slope.end(), data(f));
          },
          {2,
           [](double, N_Vector y, double* values) {
             const double* s = data(y);
             values[0] = s[0] * s[0] + s[1] * s[1];
             values[1] = s[0] * s[2] + s[1] * s[3];
           }},
          {1, 0, 0, 0}};
}

// Gauss-Newton steps, and the orthogonal projection of the error estimate.
int project_pendulum_by_hand(double /*t*/, N_Vector y, N_Vector correction, double /*tolerance*/,
                             N_Vector error, void* /*data*/) {
  double* z = data(correction);
  N_VScale(1, y, correction);
  const auto remove = [&](double first, double second, double* v) {
    const double q = z[0] * z[0] + z[1] * z[1];
    const double mixed = z[0] * z[2] + z[1] * z[3];
    const double all = q + z[2] * z[2] + z[3] * z[3];
    const double a = (all * first - mixed * second) / (q * all - mixed * mixed);
    const double b = (q * second - mixed * first) / (q * all - mixed * mixed);
    const State shift{a * z[0] + b * z[2], a * z[1] + b * z[3], b * z[0], b * z[1]};
    for (int i = 0; i < 4; ++i) v[i] -= shift[i];
  };
  for (int pass = 0; pass < 3; ++pass)
    remove((z[0] * z[0] + z[1] * z[1] - 1) / 2, z[0] * z[2] + z[1] * z[3], z);
  double* e = data(error);
  remove(z[0] * e[0] + z[1] * e[1], z[2] * e[0] + z[3] * e[1] + z[0] * e[2] + z[1] * e[3], e);
  N_VLinearSum(1, correction, -1, y, correction);
  return 0;
}

struct PendulumRun {
  long steps;
  double error;
};

PendulumRun swing(double tolerance, const Options& options, CVProjFn by_hand = nullptr) {
  Cvode run(cartesian_pendulum(), tolerance);
  const arkproj::Projector projector = run.attach(options);
  if (by_hand != nullptr) CVodeSetProjFn(run, by_hand);
  CVodeSetStopTime(run, 30);
  EXPECT_GE(run.evolve(30), 0) << projector.last_message();
  return {run.count(CVodeGetNumSteps), distance(elements(run.y), run.model.start)};
}

TEST(Cvode, DirectionCRepeatsAHandWrittenProjector) {
  for (const double tolerance : {1e-6, 1e-7, 1e-8}) {
    const PendulumRun by_hand = swing(tolerance, {}, project_pendulum_by_hand);
    const PendulumRun found = swing(tolerance, options_for("c", cartesian_pendulum()));
    EXPECT_EQ(found.steps, by_hand.steps);
    EXPECT_NEAR(found.error / by_hand.error, 1, 0.01);
  }
}

// Single runs scatter with their sequence of steps, so this compares means over tolerances.
TEST(Cvode, TheDefaultIsAsAccurateAsThatProjectorWithNoMoreSteps) {
  constexpr int kRuns = 40;
  long extra_steps = 0;
  double log_ratio = 0;
  for (int k = 0; k < kRuns; ++k) {
    const double tolerance = std::pow(10.0, -5 - 0.1 * k);
    const PendulumRun by_hand = swing(tolerance, {}, project_pendulum_by_hand);
    const PendulumRun found = swing(tolerance, {});
    extra_steps += found.steps - by_hand.steps;
    log_ratio += std::log(found.error / by_hand.error) / kRuns;
  }
  EXPECT_LE(extra_steps, 0);
  EXPECT_LT(log_ratio, std::log(1.2));
}

TEST(Cvode, AComponentThatStaysZeroIsNotSeeded) {
  Model model = without_gradients(circle());
  model.start = {1, 0, 0};
  model.rhs = [](double, N_Vector y, N_Vector f) {
    const State slope{-data(y)[1], data(y)[0], data(y)[2]};
    std::copy(slope.begin(), slope.end(), data(f));
  };
  model.invariants.values = [](double, N_Vector y, double* values) {
    values[0] = data(y)[0] * data(y)[0] + data(y)[1] * data(y)[1] + data(y)[2];
  };
  Cvode run(model, 1e-6);
  const arkproj::Projector projector = run.attach();
  ASSERT_EQ(run.evolve(10), 0) << projector.last_message();
  EXPECT_EQ(data(run.y)[2], 0);
}

TEST(Cvode, AFailedProjectionIsRetriedByCvodeOrEndsTheCall) {
  for (const int status : {1, -1}) {
    Model model = circle();
    int refusals = 3;
    model.invariants.values = [&](double t, N_Vector y, double* values) {
      values[0] = N_VDotProd(y, y);
      return t > 1 && refusals-- > 0 ? status : 0;
    };
    Cvode run(model, 1e-6);
    const arkproj::Projector projector = run.attach();
    EXPECT_EQ(run.evolve(2), status > 0 ? CV_SUCCESS : CV_PROJFUNC_FAIL);
    EXPECT_GT(run.count(CVodeGetNumProjFails), 0);
    EXPECT_EQ(projector.summary().failures, run.count(CVodeGetNumProjFails));
    if (status > 0) continue;
    EXPECT_THAT(projector.last_message(), HasSubstr("invariant function failed"));
    EXPECT_NEAR(run.squared_radius(), 1, 1e-15);
    refusals = 0;
    EXPECT_EQ(run.evolve(2), 0);
    EXPECT_LT(distance(elements(run.y), on_circle(2)), 1e-4);
  }
}

TEST(Cvode, AnInvariantThatIsNotConservedIsReported) {
  Model model = circle();
  model.rhs = [](double, N_Vector y, N_Vector f) {
    circle().rhs(0, y, f);
    N_VLinearSum(1, f, -0.05, y, f);
  };
  Cvode run(model, 1e-8);
  const arkproj::Projector projector = run.attach();
  EXPECT_EQ(run.evolve(5), CV_PROJFUNC_FAIL);
  EXPECT_THAT(projector.last_message(), HasSubstr("does not conserve"));
}

TEST(Cvode, ReInitIsHarmlessReportedOrFollowed) {
  Cvode run(circle(), 1e-8);
  arkproj::Projector projector = run.attach();
  const auto restart = [&](double factor) {
    projector.project(run.t, run.y);
    N_VScale(factor, run.y, run.y);
    CVodeReInit(run, run.t, run.y);
    return run.evolve(run.t + 1);
  };
  ASSERT_EQ(run.evolve(1), 0);
  EXPECT_EQ(restart(1), 0) << projector.last_message();
  EXPECT_EQ(restart(1 + 1e-10), CV_PROJFUNC_FAIL);
  EXPECT_THAT(projector.last_message(), HasSubstr("reinitialised"));
  Options options;
  options.follow_restarts = true;
  projector.set_options(options);
  EXPECT_EQ(restart(2), 0) << projector.last_message();
  EXPECT_NEAR(projector.targets()[0], 4, 4e-15);
  EXPECT_LT(distance(elements(run.y), on_circle(3, 2)), 1e-5);
}

// Both constraints are 0, and at these starts one has no scale either.
Model pendulum_from(const State& start) {
  Model model = cartesian_pendulum(9.81);
  model.start = start;
  model.invariants.values = [squares = model.invariants.values](double t, N_Vector y, double* I) {
    squares(t, y, I);
    I[0] -= 1;
  };
  return model;
}

TEST(Cvode, NoRestartIsInventedAtTheStart) {
  for (const double tout : {3.0, 10.0}) {
    for (int k = 0; k < 40; ++k) {
      Cvode run(pendulum_from({0, -1, 3.3 + 0.1 * k, 0}), 1e-6);
      CVodeSStolerances(run, 1e-6, 1e-9);
      const arkproj::Projector projector = run.attach();
      EXPECT_EQ(run.evolve(tout, CV_ONE_STEP), 0) << projector.last_message();
    }
  }
}

TEST(Cvode, ItMayGoBackToItsFirstState) {
  Cvode run(pendulum_from({1, 0, 0, 0}), 1e-6);
  const arkproj::Projector projector = run.attach();
  long steps = 0;
  for (int round = 1; round <= 10; ++round) {
    ASSERT_EQ(run.evolve(0.7 * round), 0) << projector.last_message();
    steps += run.count(CVodeGetNumSteps);
    EXPECT_EQ(projector.summary().steps, steps);
    CVodeReInit(run, 0, examples::serial_vector(run.model.start, run.context));
  }
}

TEST(Cvode, TheLastMultipliersAreThoseOfTheReturnedStep) {
  Cvode run(kepler({1, 2}), 1e-5);
  const arkproj::Projector projector = run.attach();
  for (int k = 0; k < 20; ++k) {
    ASSERT_EQ(run.evolve(10, CV_ONE_STEP), 0);
    // NOLINTNEXTLINE(performance-unnecessary-copy-initialization): it must not follow the next call
    const State at_once = projector.last_multipliers();
    projector.last_good_state(run.y);
    EXPECT_EQ(at_once, projector.last_multipliers());
  }
}

TEST(Cvode, ItsOwnSignConstraintsDoNotMoveAStepOffTheManifold) {
  const auto total = [](N_Vector y) { return data(y)[0] + data(y)[1] + data(y)[2]; };
  const Model decay{[](double, N_Vector y, N_Vector f) {
                      const State slope{-50 * data(y)[0], 50 * data(y)[0] - data(y)[1], data(y)[1]};
                      std::copy(slope.begin(), slope.end(), data(f));
                    },
                    {1, [&](double, N_Vector y, double* value) { *value = total(y); }},
                    {1, 0, 0}};
  Cvode run(decay, 1e-3);
  CVodeSStolerances(run, 1e-3, 1e-4);
  CVodeSetConstraints(run, examples::serial_vector({1, 1, 1}, run.context));
  const arkproj::Projector projector = run.attach();
  while (run.t < 20) {
    ASSERT_EQ(run.evolve(1, CV_ONE_STEP), 0) << projector.last_message();
    ASSERT_NEAR(total(run.y), 1, 1e-14);
  }
}

TEST(Cvode, TheLibrarysResetAndAProjectedStartReinitialiseIt) {
  Cvode run(circle(), 1e-8);
  Options options;
  options.targets = {4};
  options.project_start = true;
  arkproj::Projector projector = run.attach(options);
  ASSERT_EQ(run.evolve(1), 0) << projector.last_message();
  EXPECT_LT(distance(elements(run.y), on_circle(1, 2)), 1e-5);
  N_VScale(1.5, run.y, run.y);
  projector.reset(1, run.y);
  ASSERT_EQ(run.evolve(2), 0) << projector.last_message();
  EXPECT_LT(distance(elements(run.y), on_circle(2, 3)), 1e-5);
}

TEST(Cvode, AnotherProjectionFrequencyIsHonoured) {
  Cvode run(circle(), 1e-6);
  const arkproj::Projector projector = run.attach();
  CVodeSetProjFrequency(run, 20);
  while (run.t < 10) ASSERT_EQ(run.evolve(100, CV_ONE_STEP), 0) << projector.last_message();
  EXPECT_LT(projector.summary().steps, run.count(CVodeGetNumSteps));
  EXPECT_LT(distance(elements(run.y), on_circle(run.t)), 1e-3);
}

TEST(Cvode, AfterDetachOrFreeItRunsUnprojectedAndCanBeAttachedAgain) {
  Cvode run(circle(), 1e-5);
  for (const bool detach : {true, false, true}) {
    {
      arkproj::Projector projector = run.attach();
      const double target = run.squared_radius();
      for (int k = 0; k < 50; ++k) ASSERT_EQ(run.evolve(1000, CV_ONE_STEP), 0);
      EXPECT_NEAR(run.squared_radius(), target, 2e-15);
      if (detach) projector.detach();
    }
    const double before = run.squared_radius();
    ASSERT_EQ(run.evolve(run.t + 10), 0);
    EXPECT_NEAR(run.squared_radius(), before, 1e-2);
    EXPECT_GT(std::abs(run.squared_radius() - before), 1e-8);
  }
}

TEST(Cvode, WhatItCannotDoIsRefusedByName) {
  Cvode adams(circle(), 1e-6, CV_ADAMS);
  testing::internal::CaptureStderr();
  EXPECT_TRUE(fails_with(ARKPROJ_ILL_INPUT, "CV_BDF", [&] { adams.attach(); }));
  testing::internal::GetCapturedStderr();
  Cvode run(circle(), 1e-6);
  const Options symmetric = options_for("symmetric", circle());
  EXPECT_TRUE(fails_with(ARKPROJ_ILL_INPUT, "needs ARKODE", [&] { run.attach(symmetric); }));
  arkproj::Projector projector = run.attach();
  EXPECT_TRUE(
      fails_with(ARKPROJ_ILL_INPUT, "needs ARKODE", [&] { projector.set_options(symmetric); }));
  EXPECT_TRUE(fails_with(ARKPROJ_ILL_INPUT, "ARKODE integrator",
                         [&] { projector.evolve(1, run.y, run.t); }));
  EXPECT_EQ(run.evolve(1), 0);
}

TEST(Cvode, TheCInterfaceGetsItsUserDataAndOutlivesIt) {
  const Context context;
  ARKProj proj = nullptr;
  ARKProjCreate(
      1,
      [](double t, N_Vector y, double* values, void* self) {
        return static_cast<Cvode*>(self)->model.invariants.values(t, y, values);
      },
      nullptr, context, &proj);
  long steps = 0;
  for (int cell = 1; cell <= 3; ++cell) {
    Cvode run(circle(cell), 1e-6);
    EXPECT_EQ(ARKProjAttachCVode(proj, nullptr, 0, run.y), ARKPROJ_ILL_INPUT);
    ASSERT_EQ(ARKProjAttachCVode(proj, run, 0, run.y), 0) << ARKProjGetLastMessage(proj);
    ASSERT_EQ(run.evolve(5), 0);
    EXPECT_EQ(ARKProjProject(proj, run.t, run.y, nullptr), 0);
    EXPECT_NEAR(run.squared_radius(), cell * cell, 1e-14);
    ASSERT_EQ(run.evolve(6), 0);
    steps = run.count(CVodeGetNumSteps);
  }
  long counted = 0;
  EXPECT_EQ(ARKProjGetNumSteps(proj, &counted), 0);
  EXPECT_EQ(counted, steps);
  ARKProjFree(&proj);
}

}  // namespace
}  // namespace support
