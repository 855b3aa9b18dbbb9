// A moving target gives way where the state knows the invariant better.
#include "test/support/ark_step.hpp"
#include "test/sweep/problem.hpp"

namespace support {
namespace {

using arkproj::Options;

struct Case {
  Model model;
  arkproj::RateFn rates;
  double end;
  Adaptive tolerances;
  bool implicit = true;
};

struct Result {
  std::vector<State> outputs;
  arkproj::Summary summary;
};

// The states at 100 equally spaced times.
Result integrate(const Case& problem, bool projected, double tightening = 1) {
  const Context context;
  const Vector y = examples::serial_vector(problem.model.start, context);
  const arkproj::RhsFn& rhs = problem.model.rhs;
  const ArkStep ark(problem.implicit ? nullptr : rhs, problem.implicit ? rhs : nullptr, y, context);
  ARK(SetMaxErrTestFails)(ark, 30);
  ARK(SStolerances)
  (ark, tightening * problem.tolerances.relative, tightening * problem.tolerances.absolute);
  // Before SUNDIALS 6.7, the plain run would otherwise get another interpolant than we do.
  Options options = projected ? Options() : unprojected();
  options.rates = problem.rates;
  arkproj::Projector projector(problem.model.invariants, context, options);
  projector.attach(arkproj::Stepper::kArkStep, ark, 0, y);
  Result result;
  double t = 0;
  for (int k = 1; k <= 100; ++k) {
    projector.evolve(problem.end * k / 100, y, t);
    result.outputs.push_back(elements(y));
  }
  result.summary = projector.summary();
  return result;
}

void expect_no_loss(const Case& problem) {
  const Result reference = integrate(problem, false, 1e-3);
  const auto error = [&](const Result& run) {
    double largest = 0;
    for (std::size_t k = 0; k < run.outputs.size(); ++k)
      largest = std::max(largest, distance(run.outputs[k], reference.outputs[k]));
    return largest;
  };
  const Result projected = integrate(problem, true);
  EXPECT_LT(error(projected), 2 * error(integrate(problem, false)));
  EXPECT_GT(projected.summary.yielded_steps, 0);
}

arkproj::RateFn friction_rate(double friction) {
  return [=](double, N_Vector y, double* rates) { rates[0] = -friction * std::pow(data(y)[1], 2); };
}

TEST(Yield, ADampedPendulumComesToRest) {
  for (int k = 1; k <= 12; ++k) {
    for (const bool implicit : {false, true}) {
      SCOPED_TRACE(k);
      expect_no_loss(
          {damped_pendulum(0.25 * k), friction_rate(0.25 * k), 100, {1e-4, 1e-6}, implicit});
    }
  }
}

TEST(Yield, ALightlyDampedPendulumDoesNotFreezeInItsEnergysRoundOff) {
  for (const double offset : {0.0, 1.0}) {
    Model model = damped_pendulum(0.005);
    model.invariants = pendulum({}, offset).invariants;
    model.start = {1e-4, 0};
    Options options;
    options.rates = friction_rate(0.005);
    Simulation run(model, Fixed{0.25}, options);
    run.step(24000);
    EXPECT_NEAR(distance(run.state(), {0, 0}) / (1e-4 * std::exp(-0.0025 * run.t)), 1, 0.1)
        << offset;
  }
}

TEST(Yield, AStiffSolutionIsNotForcedOntoTheQuadrature) {
  for (const double stiffness : {10.0, 1e3, 1e6}) {
    const auto slope = [=](double t, N_Vector y) {
      return -stiffness * (data(y)[0] - 2 - std::cos(t)) - std::sin(t);
    };
    Model model = circle();
    model.start = {3};
    model.rhs = [=](double t, N_Vector y, N_Vector f) { data(f)[0] = slope(t, y); };
    SCOPED_TRACE(stiffness);
    expect_no_loss(
        {model,
         [=](double t, N_Vector y, double* rates) { rates[0] = 2 * data(y)[0] * slope(t, y); },
         10,
         {1e-5, 1e-8}});
  }
}

TEST(Yield, TheQuadraturesOwnErrorIsNoViolation) {
  std::mt19937 random(1);
  for (int k = 0; k < 10; ++k) {
    const double fast = k == 0 ? 100 : std::pow(10, draw(random, 1, 2.5));
    const Model model = sweep::model_of(
        {1, 1}, [=](const double* y, double* f) { f[0] = -y[0], f[1] = -fast * y[1]; }, 1,
        [=](const auto* y, auto* values) { values[0] = 0.5 * (y[0] * y[0] + fast * y[1] * y[1]); });
    const auto rate = [=](double, N_Vector y, double* rates) {
      rates[0] = -std::pow(data(y)[0], 2) - std::pow(fast * data(y)[1], 2);
    };
    SCOPED_TRACE(fast);
    expect_no_loss({model, rate, 30, {1e-6, 1e-6}, false});
  }
}

// The mass, and the energy with its rate, on 32 periodic points.
Case cahn_hilliard() {
  constexpr int kPoints = 32;
  constexpr double kWidth = 0.002 * kPoints * kPoints;
  const auto laplacian = [](const auto& u, int i) {
    return u[(i + 1) % kPoints] - 2 * u[i] + u[(i + kPoints - 1) % kPoints];
  };
  const auto potential = [=](const double* u) {
    State mu(kPoints);
    for (int i = 0; i < kPoints; ++i) mu[i] = u[i] * u[i] * u[i] - u[i] - kWidth * laplacian(u, i);
    return mu;
  };
  const auto rhs = [=](const double* u, double* f) {
    const State mu = potential(u);
    for (int i = 0; i < kPoints; ++i) f[i] = kPoints * kPoints * laplacian(mu, i);
  };
  State start(kPoints);
  for (int i = 0; i < kPoints; ++i) start[i] = 0.1 + 0.1 * std::sin(4 * M_PI * i / kPoints);
  const Model model = sweep::model_of(start, rhs, 2, [](const auto* u, auto* values) {
    values[0] = values[1] = 0;
    for (int i = 0; i < kPoints; ++i) {
      const auto rise = u[(i + 1) % kPoints] - u[i];
      values[0] += u[i];
      values[1] += 0.25 * (u[i] * u[i] - 1.0) * (u[i] * u[i] - 1.0) + kWidth / 2 * rise * rise;
    }
  });
  const auto rates = [=](double, N_Vector y, double* found) {
    const State mu = potential(data(y));
    found[0] = found[1] = 0;
    for (int i = 0; i < kPoints; ++i) found[1] += mu[i] * kPoints * kPoints * laplacian(mu, i);
  };
  return {model, rates, 0.3, {1e-4, 1e-4}};
}

TEST(Yield, CahnHilliardKeepsItsMassAndItsAccuracy) { expect_no_loss(cahn_hilliard()); }

TEST(Yield, AWeakPerturbationIsHeldAndGains) {
  // Drag takes the angular momentum down exponentially.
  constexpr double kDrag = 1e-5;
  Model model = kepler({1, 2});
  model.rhs = [plain = model.rhs](double t, N_Vector y, N_Vector f) {
    plain(t, y, f);
    for (int i = 2; i < 4; ++i) data(f)[i] -= kDrag * data(y)[i];
  };
  const auto rates = [](double, N_Vector y, double* found) {
    const double* s = data(y);
    found[0] = -kDrag * (s[2] * s[2] + s[3] * s[3]);
    found[1] = -kDrag * (s[0] * s[3] - s[1] * s[2]);
  };
  const Case problem{model, rates, 200, {1e-6, 1e-6}, false};
  const State reference = integrate(problem, false, 1e-6).outputs.back();
  const Result projected = integrate(problem, true);
  EXPECT_LT(10 * distance(projected.outputs.back(), reference),
            distance(integrate(problem, false).outputs.back(), reference));
  EXPECT_LT(projected.summary.yielded_steps, projected.summary.steps / 50);
}

TEST(Yield, ALinearInvariantIsNotSpoiltByTheOthersCorrections) {
  // The third component takes what the first gives, and has a source.
  Model model = circle();
  model.start = {1, 0, 1};
  model.rhs = [](double t, N_Vector y, N_Vector f) {
    circle().rhs(t, y, f);
    data(f)[2] = 1e-8 * std::cos(t) - data(f)[0];
  };
  model.invariants = {2, [](double, N_Vector y, double* I) {
                        I[0] = std::hypot(data(y)[0], data(y)[1]);
                        I[1] = data(y)[0] + data(y)[2];
                      }};
  Options options;
  options.rates = [](double t, N_Vector, double* rates) {
    rates[0] = 0;
    rates[1] = 1e-8 * std::cos(t);
  };
  Simulation run(model, Fixed{0.25}, options);
  for (int k = 1; k <= 10; ++k) {
    run.evolve(1.1 * k);
    EXPECT_NEAR(run.state()[0] + run.state()[2], 2 + 1e-8 * std::sin(run.t), 1e-12);
  }
}

TEST(Yield, AWrongRateIsStillReported) {
  for (const double friction : {0.001, 0.1, 2.0}) {
    for (const double factor : {0.0, 0.9, 1.05, -1.0}) {
      Options options;
      options.rates = friction_rate(factor * friction);
      Simulation run(damped_pendulum(friction), Adaptive{1e-9}, options);
      EXPECT_TRUE(fails_with(ARKPROJ_NOT_CONSERVED, "and its rate", [&] { run.evolve(20); }))
          << friction << " " << factor;
    }
  }
}

TEST(Yield, AGivenStateStillMovesAndTheGuardSwitchesItOff) {
  Options options;
  options.rates = friction_rate(1);
  Simulation run(damped_pendulum(1), Fixed{0.1}, options);
  for (const double t : {1.0, 1.23}) {
    run.evolve(t);
    const State output = run.state();
    N_VScale(1.05, run.y, run.y);
    run.projector.project(t, run.y);
    EXPECT_LT(distance(run.state(), output), 2e-3);
  }
  EXPECT_EQ(run.summary().yielded_steps, run.summary().steps);
  EXPECT_EQ(run.summary().corrected_steps, 0);

  options.conservation_guard = false;
  Simulation held(damped_pendulum(1), Fixed{0.1}, options);
  held.step(10);
  EXPECT_EQ(held.summary().yielded_steps, 0);
  EXPECT_EQ(held.summary().corrected_steps, 10);
}

}  // namespace
}  // namespace support
