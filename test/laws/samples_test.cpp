// Particular runs that each law must cover.
#include <arkode_projection/arkode_projection.h>
#include <sunmatrix/sunmatrix_sparse.h>

#include <Eigen/Geometry>
#include <random>

#include "test/support/models.hpp"
#include "test/support/opaque_vector.hpp"
#include "test/support/steppers.hpp"

namespace support {
namespace {

using arkproj::Options;
using arkproj::Targets;

// q' = p, p' = -q - damping p, with I = (q^2 + p^2) / 2.
Model oscillator(double damping, const State& start) {
  return {[=](double, N_Vector y, N_Vector f) {
            data(f)[0] = data(y)[1];
            data(f)[1] = -data(y)[0] - damping * data(y)[1];
          },
          {1, [](double, N_Vector y, double* value) { *value = N_VDotProd(y, y) / 2; }},
          start};
}

Options following(Options options = {}) {
  options.follow_restarts = true;
  return options;
}

TEST(RefusedCall, LeavesTheLastStepsOutputs) {
  Simulation run(circle(), Fixed{0.1});
  run.step(3);
  const Vector before(N_VClone(run.y));
  run.projector.dense_output(0.25, before);
  N_VScale(2, run.y, run.y);
  EXPECT_TRUE(fails_with(ARKPROJ_OFF_TARGET, "misses",
                         [&] { run.projector.reset(run.t, run.y, Targets::kKeep); }));
  run.projector.dense_output(0.25, run.y);
  EXPECT_EQ(run.state(), elements(before));
}

TEST(Setter, KeepsTheGuardsEvidence) {
  for (const bool sets : {false, true}) {
    Simulation run(oscillator(0.5, {1, 1}), Fixed{0.05});
    const Vector ones = examples::serial_vector({1, 1}, run.context);
    Options options;
    options.weights = ones;
    EXPECT_TRUE(fails_with(ARKPROJ_NOT_CONSERVED, "invariant 0", [&] {
      for (int k = 0; k < 1000; ++k) {
        if (sets) run.projector.set_options(options);
        run.step();
      }
    }));
    EXPECT_EQ(run.summary().steps, 3);
  }
}

TEST(Setter, OfTargetsSetsTheLiveOnes) {
  const Context context;
  const Vector y = examples::serial_vector({1, 0}, context);
  const examples::ErkStep erk(oscillator(0.1, {}).rhs, y, context);
  ARKProj proj = nullptr;
  ARKProjCreate(
      1, [](double, N_Vector v, double* value, void*) { return *value = N_VDotProd(v, v) / 2, 0; },
      nullptr, context, &proj);
  ARKProjSetRateFn(proj, [](double, N_Vector v, double* rate, void*) {
    return *rate = -0.1 * data(v)[1] * data(v)[1], 0;
  });
  const double half = 0.5;
  ARKProjSetTargets(proj, &half);
  ARKProjSetProjectStart(proj, SUNTRUE);
  ARKProjAttach(proj, ARKPROJ_ERKSTEP, erk, 0, y);
  double t = 0;
  double target = 0;
  ASSERT_EQ(ARKProjEvolve(proj, 10, y, &t, ARK_NORMAL), 0);
  ARKProjSetMaxRetries(proj, 3);
  ARKProjGetTargets(proj, &target);
  EXPECT_NEAR(target, 0.5 * std::exp(-0.1 * 10), 0.02);
  EXPECT_EQ(ARKProjSetTargets(proj, &half), 0);
  ARKProjGetTargets(proj, &target);
  ARKProjGetLastGoodState(proj, &t, y);
  EXPECT_EQ(target, half);
  EXPECT_NEAR(N_VDotProd(y, y), 1, 1e-15);
  ARKProjFree(&proj);
}

TEST(Setter, OfTheMethodLeavesOutputsThatFitIt) {
  Simulation run(circle(), Fixed{0.1});
  run.evolve(1.05);
  run.projector.set_options(unprojected());
  run.evolve(1.06);
  EXPECT_LT(distance(run.state(), on_circle(1.06, 1)), 1e-4);
  run.evolve(2);
  run.projector.set_options({});
  run.projector.reset(run.t, run.y);
  const double target = run.projector.targets()[0];
  N_VScale(1.01, run.y, run.y);
  run.projector.project(run.t, run.y);
  double value = 0;
  circle().invariants.values(run.t, run.y, &value);
  EXPECT_NEAR(value, target, 1e-15);
}

// It refuses that many states after t = 0.5.
Model refusing_circle(int& refusals) {
  Model model = circle();
  model.invariants.values = [&](double t, N_Vector y, double* value) {
    circle().invariants.values(t, y, value);
    return t > 0.5 && refusals-- > 0 ? 1 : 0;
  };
  return model;
}

int circle_rhs(double t, N_Vector y, N_Vector f, void* /*user_data*/) {
  return circle().rhs(t, y, f);
}

TEST(Retry, LeavesTheStepSizeAndDirectionForALaterReset) {
  for (const bool by_targets : {false, true}) {
    int refusals = 1;
    Options options;
    options.project_start = true;
    Simulation run(refusing_circle(refusals), Adaptive{1e-7}, options);
    while (run.t < 2) run.projector.evolve(1, run.y, run.t, ARK_ONE_STEP);
    ASSERT_EQ(run.summary().retries, 1);
    for (int round = 0; round < 2; ++round) {
      double planned = 0;
      ERK(GetCurrentStep)(run.erk, &planned);
      const double start = run.t;
      if (by_targets) run.projector.set_targets({1.001 * run.projector.targets()[0]});
      if (!by_targets) run.projector.reset(run.t, run.y);
      run.projector.evolve(1, run.y, run.t, ARK_ONE_STEP);
      EXPECT_NEAR(run.t - start, planned, planned / 2);
    }
    run.projector.reset(run.t, run.y);
    ERK(SetInitStep)(run.erk, -1e-3);
    run.evolve(0);
    EXPECT_NEAR(data(run.y)[1], 0, 1e-5);
  }
}

TEST(OwnRestart, AfterAFailureMayGoTheOtherWay) {
  int refusals = 1000;
  Simulation run(refusing_circle(refusals), Adaptive{1e-7}, following());
  EXPECT_TRUE(fails_with(ARKPROJ_CALLBACK_REFUSED, "", [&] { run.evolve(1); }));
  const Vector start = examples::serial_vector(on_circle(0, 1), run.context);
  ERKStepReInit(run.erk, circle_rhs, 0, start);
  for (int step = 0; step < 10; ++step) run.projector.evolve(-1, run.y, run.t, ARK_ONE_STEP);
  EXPECT_LT(run.t, 0);
  EXPECT_LT(distance(run.state(), on_circle(run.t, 1)), 1e-5);
}

TEST(OwnRestart, OutlastsAFailureBeforeItsFirstStep) {
  const ARKRhsFn failing = [](double, N_Vector, N_Vector, void*) { return -1; };
  for (const double tout : {3.0, 0.25, std::nan("")}) {
    Simulation run(circle(), Adaptive{1e-7}, following());
    run.evolve(1);
    N_VScale(2, run.y, run.y);
    const State restart = run.state();
    ERKStepReInit(run.erk, tout == 3 ? failing : circle_rhs, 0.25, run.y);
    testing::internal::CaptureStderr();
    EXPECT_THROW(run.evolve(tout), arkproj::Error);
    testing::internal::GetCapturedStderr();
    EXPECT_EQ(run.t, 0.25);
    EXPECT_EQ(run.state(), restart);
  }
}

TEST(Retry, LeavesTheInitialStepAsItWas) {
  for (const double initial : {0.0, 1.0 / 300}) {
    for (const int refusals : {1, 1000}) {
      int left = refusals;
      Simulation run(refusing_circle(left), Adaptive{1e-7});
      ERK(SetInitStep)(run.erk, initial);
      EXPECT_EQ(fails_with(ARKPROJ_CALLBACK_REFUSED, "", [&] { run.evolve(1); }), refusals > 1);
      EXPECT_GT(run.summary().retries, 0);
      left = 0;  // NOLINT(clang-analyzer-deadcode.DeadStores): the model reads it
      ERKStepReInit(run.erk, circle_rhs, run.t, run.y);
      run.projector.reset(run.t, run.y);
      run.evolve(initial == 0 ? -1 : 2);
      EXPECT_LT(distance(run.state(), on_circle(run.t)), 1e-5);
      double taken = 0;
      ERK(GetActualInitStep)(run.erk, &taken);
      EXPECT_TRUE(initial == 0 || taken == initial) << taken;
    }
  }
}

#ifdef ARKPROJ_HAVE_KLU

// A free chain of unit rods in space. Each joint has a unit mass, a position and a velocity.
class Rods {
 public:
  static constexpr Eigen::Index kRods = 29;
  static constexpr Eigen::Index kJoints = kRods + 1;

  explicit Rods(SUNContext context)
      : pattern_(SUNSparseMatrix(2 * kRods, 6 * kJoints, 18 * kRods, CSR_MAT, context)) {}

  Model model(unsigned seed) const {
    std::mt19937 random(seed);
    std::normal_distribution<double> normal;
    const auto draw = [&] {
      return Eigen::Vector3d{normal(random), normal(random), normal(random)};
    };
    Joints joints = Joints::Zero();
    for (Eigen::Index k = 0; k < kRods; ++k) {
      const Eigen::Vector3d along = draw().normalized();
      joints.col(k + 1) << along, 0.35 * draw().cross(along);
      joints.col(k + 1) += joints.col(k);
    }
    return {rhs,
            {2 * kRods, values, arkproj::SparseFunction{gradients, pattern_}},
            {joints.data(), joints.data() + joints.size()}};
  }

 private:
  using Joints = Eigen::Matrix<double, 6, kJoints>;

  // The rod from joint k, and the velocity of its far end against the near one.
  static State rod(N_Vector y, Eigen::Index k) {
    State difference(6);
    for (int i = 0; i < 6; ++i) difference[i] = data(y)[6 * k + 6 + i] - data(y)[6 * k + i];
    return difference;
  }
  static double dot(const double* a, const double* b) {
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
  }

  // The tensions solve a tridiagonal system.
  static void rhs(double /*t*/, N_Vector y, N_Vector f) {
    State tension(kRods + 1, 0.0);
    State factor(kRods, 0.0);
    double coupling = 0;
    for (Eigen::Index k = 0; k < kRods; ++k) {
      const State d = rod(y, k);
      const double pivot = 2 * dot(&d[0], &d[0]) - (k > 0 ? coupling * factor[k - 1] : 0);
      tension[k] = (dot(&d[3], &d[3]) + (k > 0 ? coupling * tension[k - 1] : 0)) / pivot;
      coupling = k + 1 < kRods ? dot(&d[0], rod(y, k + 1).data()) : 0;
      factor[k] = coupling / pivot;
    }
    for (Eigen::Index i = 0; i < 6 * kJoints; ++i) data(f)[i] = i % 6 < 3 ? data(y)[i + 3] : 0;
    for (Eigen::Index k = kRods - 1; k >= 0; --k) {
      tension[k] += factor[k] * tension[k + 1];
      const State d = rod(y, k);
      for (int i = 0; i < 3; ++i) {
        data(f)[6 * k + 3 + i] += tension[k] * d[i];
        data(f)[6 * k + 9 + i] -= tension[k] * d[i];
      }
    }
  }

  static void values(double /*t*/, N_Vector y, double* result) {
    for (Eigen::Index k = 0; k < kRods; ++k) {
      const State d = rod(y, k);
      result[2 * k] = dot(&d[0], &d[0]) / 2;
      result[2 * k + 1] = dot(&d[0], &d[3]);
    }
  }

  static void gradients(double /*t*/, N_Vector y, SUNMatrix rows) {
    sunindextype entry = 0;
    for (Eigen::Index m = 0; m < 2 * kRods; ++m) {
      const State d = rod(y, m / 2);
      for (int i = 0; i < 12; ++i) {
        if (m % 2 == 0 && i % 6 >= 3) continue;
        SM_INDEXVALS_S(rows)[entry] = static_cast<sunindextype>(6 * (m / 2) + i);
        SM_DATA_S(rows)[entry++] = (i < 6 ? -1 : 1) * d[(i + 3 * (m % 2)) % 6];
      }
      SM_INDEXPTRS_S(rows)[m + 1] = entry;
    }
  }

  examples::Matrix pattern_;
};

TEST(Checkpoint, OfAChainOfRodsGoesOnBitForBit) {
  const Context context;
  const Rods rods(context);
  const auto use_cash_karp = [](Simulation& run) {
    ERKStepSetTableNum(run.erk, ARKODE_CASH_KARP_6_4_5);
  };
  long saved_factorizations = 0;
  for (unsigned checkpoint = 1; checkpoint <= 8; ++checkpoint) {
    Model model = rods.model(checkpoint);
    Simulation run(model, Fixed{1.0 / 32});
    use_cash_karp(run);
    run.step(37L * checkpoint);
    run.projector.reset(run.t, run.y, Targets::kKeep);
    model.start = run.state();
    Options options;
    options.targets = run.projector.targets();
    Simulation resumed(model, Fixed{1.0 / 32}, options);
    use_cash_karp(resumed);
    for (Simulation* each : {&run, &resumed}) each->step(200);
    EXPECT_TRUE(run.state() == resumed.state()) << checkpoint;
    saved_factorizations += run.summary().corrected_steps - run.summary().sparse_factorizations;
  }
  EXPECT_GT(saved_factorizations, 0);
}

#endif

TEST(Checkpoint, OfAnInvariantWithHiddenRoundOffCanBeResumed) {
  Model model = pendulum({1e-4, 0}, 1);
  Simulation run(model, Fixed{0.1});
  for (int checkpoint = 0; checkpoint < 10; ++checkpoint) {
    run.projector.reset(run.t, run.y, Targets::kKeep);
    model.start = run.state();
    Options options;
    options.targets = run.projector.targets();
    Simulation resumed(model, Fixed{0.1}, options);
    for (Simulation* each : {&run, &resumed}) each->step(7);
    ASSERT_EQ(run.state(), resumed.state()) << checkpoint;
  }
}

TEST(OwnRestart, OutsideTheInvariantsDomainIsKeptAndReported) {
  for (const Options& options : {Options(), following()}) {
    Model model = lotka_volterra();
    model.start = {2, 1};
    Simulation run(model, Adaptive{1e-6, 1e-9}, options);
    run.projector.set_stop_time(1);
    run.evolve(1);
    data(run.y)[1] = 0;
    const State restart = run.state();
    ERK(Reset)(run.erk, 1, run.y);
    for (int call = 0; call < 2; ++call) {
      EXPECT_TRUE(fails_with(ARKPROJ_NOT_FINITE, "was reset", [&] { run.evolve(2); }));
      EXPECT_EQ(run.t, 1);
      EXPECT_EQ(run.state(), restart);
    }
    run.projector.detach();
    ASSERT_EQ(ERK(Evolve)(run.erk, 2, run.y, &run.t, ARK_NORMAL), 0);
    EXPECT_LT(distance(run.state(), {restart[0] * std::exp(1.0), 0}), 1e-4);
  }
}

TEST(OwnRestart, IsRetriedFromIfAStageOrTheRightHandSideFails) {
  for (const bool in_stage : {true, false}) {
    bool armed = false;
    Model model = circle();
    model.rhs = [&](double t, N_Vector y, N_Vector f) {
      return !in_stage && t > 1 && std::exchange(armed, false) ? -1 : circle().rhs(t, y, f);
    };
    Options options = following();
    options.post_stage = [&](double, N_Vector) {
      return in_stage && std::exchange(armed, false) ? 1 : 0;
    };
    Simulation run(model, Adaptive{1e-8}, options);
    run.projector.set_stop_time(1);
    run.evolve(1);
    N_VScale(2, run.y, run.y);
    ERK(Reset)(run.erk, 1, run.y);
    armed = true;
    if (!in_stage) {
      testing::internal::CaptureStderr();
      EXPECT_TRUE(fails_with(ARK_RHSFUNC_FAIL, "", [&] { run.evolve(2); }));
      testing::internal::GetCapturedStderr();
      EXPECT_LT(distance(run.state(), on_circle(1, 2)), 1e-6);
    }
    run.evolve(2);
    EXPECT_LT(distance(run.state(), on_circle(2, 2)), 1e-6);
  }
}

TEST(OwnRestart, MayDifferInTimeByRoundOff) {
  for (const Options& options : {Options(), following()}) {
    Simulation run(circle(), Fixed{0.25}, options);
    for (int i = 0; i < 100; ++i) {
      ERK(Reset)(run.erk, 0.1 * i, run.y);
      ERK(SetStopTime)(run.erk, 0.1 * i + 0.1);
      ASSERT_GE(ERK(Evolve)(run.erk, 0.1 * i + 0.1, run.y, &run.t, ARK_NORMAL), 0)
          << i << run.projector.last_message();
    }
    EXPECT_LT(distance(run.state(), on_circle(10)), 1e-4);
  }
}

// The clones of this vector are full of NaN.
TEST(OwnRestart, IsSeenWhateverNewVectorsHold) {
  for (int degree = 0; degree <= 5; ++degree) {
    VectorCounts counts;
    Model model = opaque(circle());
    model.rhs = [rhs = model.rhs](double t, N_Vector y, N_Vector f) {
      return std::isfinite(N_VDotProd(y, y)) ? rhs(t, y, f) : -1;
    };
    Simulation run(model, Adaptive{1e-8}, following(), opaque_maker(Reductions::kFused, counts));
    ERK(SetOrder)(run.erk, 6);
    ERK(SetInterpolantDegree)(run.erk, degree);
    N_VScale(2, run.y, run.y);
    ERK(Reset)(run.erk, 0, run.y);
    run.step();
    EXPECT_EQ(run.projector.targets()[0], 4) << degree;
  }
}

TEST(Report, OfAGradientFlowHasNoDefectAndNoCorrection) {
  // RK4 multiplies the state by 4e14.
  const Model stiff{[](double, N_Vector y, N_Vector f) { N_VScale(-1, y, f); },
                    oscillator(0, {}).invariants,
                    {1, 2}};
  Options options;
  options.method = arkproj::Method::kOperator;
  options.apply_operator = [](double, double, N_Vector, N_Vector, N_Vector v, N_Vector product) {
    N_VScale(-1, v, product);
  };
  for (const double h : {0.1, 1e4}) {
    Simulation run(stiff, Fixed{h}, options);
    run.step(5);
    const double energy = 2.5 * std::pow((2 - h) / (2 + h), 10);
    EXPECT_NEAR(run.projector.targets()[0], energy, 1e-8);
    EXPECT_LT(run.summary().max_defect, 1e-13);
    EXPECT_EQ(run.summary().max_correction, 0);
  }
}

TEST(Report, OfAnOwnIncrementCountsWhatTheProjectionAdds) {
  // The midpoint rule keeps the circle by itself, and is 8e-5 from RK4.
  Options options;
  options.increment = arkproj::Increment::kMidpoint;
  options.rhs = circle().rhs;
  Simulation run(circle(), Fixed{0.1}, options);
  run.step(5);
  EXPECT_LT(run.summary().max_correction, 1e-14);
}

TEST(Report, IncludesWhatAPostStepFunctionDid) {
  Options options;
  options.post_step = [](double, N_Vector y) { N_VScale(1.001, y, y); };
  Simulation run(circle(), Fixed{0.1}, options);
  const double defect = run.step(5);
  EXPECT_EQ(run.summary().max_defect, defect);
}

}  // namespace
}  // namespace support
