// The same physics gives the same accuracy in any units.
#include <sunmatrix/sunmatrix_sparse.h>

#include "test/support/opaque_vector.hpp"
#include "test/support/steppers.hpp"
#include "test/sweep/comparison.hpp"

namespace support {
namespace {

using arkproj::Options;
using sweep::problem_named;

Options unit_free() {
  Options options;
  options.unit_free = true;
  return options;
}

// v' = v x B in a torus of radius 100, with the energy and the toroidal momentum.
Model ion(const State& start) {
  const auto rhs = [](const double* y, double* f) {
    const double r = std::hypot(y[0], y[1]);
    const double radial = -y[2] / (2 * r);
    const std::array field{(radial * y[0] - 100 / r * y[1]) / r,
                           (radial * y[1] + 100 / r * y[0]) / r, (r - 100) / (2 * r)};
    for (int k = 0; k < 3; ++k) {
      f[k] = y[3 + k];
      f[3 + k] =
          y[3 + (k + 1) % 3] * field.at((k + 2) % 3) - y[3 + (k + 2) % 3] * field.at((k + 1) % 3);
    }
  };
  return sweep::model_of(start, rhs, 2, [](const auto* y, auto* values) {
    const auto off_axis = std::sqrt(y[0] * y[0] + y[1] * y[1]) - 100.0;
    values[0] = 0.5 * (y[3] * y[3] + y[4] * y[4] + y[5] * y[5]);
    values[1] = y[0] * y[4] - y[1] * y[3] + 0.25 * (off_axis * off_axis + y[2] * y[2]);
  });
}

TEST(Units, IonsGainInSiUnitsToo) {
  std::mt19937 random(1);
  for (const State& units : {State(6, 1.0), {0.01, 0.01, 0.01, 1e6, 1e6, 1e6}}) {
    std::array<State, 2> errors;
    for (int k = 0; k < 41; ++k) {
      const double radius = 25 * std::sqrt(draw(random, 0, 1));
      const double angle = draw(random, 0, 2 * M_PI);
      State start{100 + radius * std::cos(angle), 0, radius * std::sin(angle)};
      for (int i = 0; i < 3; ++i) start.push_back(draw(random, -1.04, 1.04));
      const auto position = [&](double h, const Options& options) {
        Simulation run(sweep::in_units(ion(start), units), Fixed{h}, options);
        ERKStepSetTableNum(run.erk, ARKODE_CASH_KARP_6_4_5);
        run.projector.set_stop_time(100);
        run.evolve(100);
        State found = run.state();
        return State{found[0] / units[0], found[1] / units[1], found[2] / units[2]};
      };
      const State reference = position(0.1, unprojected());
      errors[0].push_back(distance(position(0.4, unprojected()), reference));
      errors[1].push_back(distance(position(0.4, {}), reference));
    }
    for (State& each : errors) std::sort(each.begin(), each.end());
    EXPECT_LT(errors[1][20], 0.6 * errors[0][20]) << units[0];
  }
}

TEST(Units, PowersOfTwoChangeNoBitOfAUnitFreeRun) {
  std::mt19937 random(2);
  int compared = 0;
  for (const sweep::Problem& problem : sweep::all_problems()) {
    if (problem.fixed_steps <= 0 || problem.fixed_steps > 500) continue;
    sweep::Setting setting{0, 0, problem.fixed_steps, false, 2 + static_cast<int>(random() % 4)};
    const sweep::Trajectory natural = sweep::integrate(problem, setting, unit_free());
    setting.units = sweep::draw_units(problem, random);
    for (double& unit : setting.units) unit = std::ldexp(1, std::ilogb(unit));
    const sweep::Trajectory rescaled = sweep::integrate(problem, setting, unit_free());
    EXPECT_EQ(natural.failure + rescaled.failure, "") << problem.name;
    if (natural.summary.metric_fallbacks + rescaled.summary.metric_fallbacks > 0) continue;
    EXPECT_EQ(natural.states, rescaled.states) << problem.name;
    ++compared;
  }
  EXPECT_GE(compared, 15);
}

TEST(Units, MethodsOfOrdersTwoToFiveKeepTheirOrder) {
  std::mt19937 random(3);
  for (const char* name : {"pendulum", "double pendulum", "Kepler", "Kovalevskaya top"}) {
    sweep::Problem problem = problem_named(name);
    problem.end = 1;
    const sweep::Trajectory reference = sweep::reference_for(problem);
    for (int order = 2; order <= 5; ++order) {
      sweep::Setting setting{0,     0,     order < 4 ? 140 : 35,
                             false, order, sweep::draw_units(problem, random)};
      const auto error = [&](const std::optional<Options>& options) {
        return sweep::error_of(problem, sweep::integrate(problem, setting, options), reference);
      };
      // A lost order would double this with each halving of the step.
      for (int k = 0; k < 4; ++k, setting.fixed_steps *= 2)
        EXPECT_LT(error(Options()), 4 * error({}) + 1e-12) << name << " " << order << " " << k;
    }
  }
}

// An oscillator at rest, and the work that a force does on it.
Model driven(const std::function<double(double)>& force) {
  return {[=](double t, N_Vector y, N_Vector f) {
            const State slope{data(y)[1], force(t) - data(y)[0], force(t) * data(y)[1]};
            std::copy(slope.begin(), slope.end(), data(f));
          },
          {1,
           [](double, N_Vector y, double* I) {
             I[0] = (std::pow(data(y)[0], 2) + std::pow(data(y)[1], 2)) / 2 - data(y)[2];
           }},
          {0, 0, 0}};
}

TEST(Units, ADrivenStartFromRestKeepsItsOrder) {
  for (const Model& model :
       {driven([](double t) { return std::pow(std::sin(t), 2); }),
        driven([](double t) { return t > 3 ? std::pow(std::sin(t - 3), 2) : 0; }),
        driven([](double t) { return std::exp(-4 * (t - 5) * (t - 5)); })}) {
    const sweep::Problem problem{"driven", model, 10, 1, 1};
    const sweep::Trajectory reference = sweep::integrate(problem, {0, 0, 20000, false, 5});
    for (int order = 3; order <= 5; ++order) {
      for (const int steps : {50, 200, 800}) {
        const sweep::Setting setting{0, 0, steps, false, order};
        const sweep::Trajectory projected = sweep::integrate(problem, setting, Options());
        EXPECT_EQ(projected.failure, "");
        EXPECT_LT(sweep::error_of(problem, projected, reference),
                  4 * sweep::error_of(problem, sweep::integrate(problem, setting), reference))
            << order << " " << steps;
      }
    }
  }
}

TEST(Units, RoundOffIsNotCorrectedIntoATinySwing) {
  std::mt19937 random(4);
  for (int k = 0; k < 24; ++k) {
    const double angle = k < 8 ? (k % 2 == 0 ? 1e-8 : 1e-6) : std::pow(10, draw(random, -11, -3));
    const double length = k < 8 ? 1 : std::pow(10, draw(random, -1, 1));
    sweep::Problem problem = problem_named("pendulum");
    problem.model.start = {length * std::sin(angle), -length * std::cos(angle), 0, 0};
    problem.end = 10 * std::sqrt(length);
    const sweep::Setting setting{0, 0, k % 8 < 4 ? 400 : 1600, k >= 16, k % 4 < 2 ? 4 : 5};
    const auto error = [&](const std::optional<Options>& options) {
      const sweep::Trajectory run = sweep::integrate(problem, setting, options);
      EXPECT_EQ(run.failure, "");
      double largest = 0;
      for (std::size_t output = 0; output < run.states.size(); ++output) {
        const double phase = std::sqrt(9.81) * 10 * static_cast<double>(output) / 7;
        const double exact = std::cos(phase * (1 - angle * angle / 16));
        largest =
            std::max(largest, std::abs(std::asin(run.states[output][0] / length) / angle - exact));
      }
      return largest;
    };
    EXPECT_LT(error(Options()), 10 * error({})) << angle << " " << k;
  }
}

TEST(Units, APendulumSettlesAsItDoesAlone) {
  sweep::Problem problem = problem_named("pendulum");
  problem.model.rhs = [plain = problem.model.rhs](double t, N_Vector y, N_Vector f) {
    plain(t, y, f);
    for (int i = 2; i < 4; ++i) data(f)[i] -= data(y)[i];
  };
  problem.end = 49;
  const auto last_swing = [&](int steps, const std::optional<Options>& options) {
    const sweep::Trajectory run = sweep::integrate(problem, {0, 0, steps, false, 5}, options);
    return State{run.states.at(7)[0], run.states.at(7)[2]};
  };
  const State reference = last_swing(14000, {});
  EXPECT_LT(distance(last_swing(1400, Options()), reference),
            3 * distance(last_swing(1400, {}), reference));
}

TEST(Units, WeightsMayHaveAnySize) {
  for (const double radius : {1e-100, 1e-30, 1e30, 1e100}) {
    const Context context;
    const Vector weights = examples::serial_vector({1 / radius, 1 / radius}, context);
    Options options;
    options.weights = weights;
    Simulation run(circle(radius), Fixed{0.25}, options);
    Simulation unit(circle(), Fixed{0.25});
    EXPECT_LT(run.step(40), 1e-14 * radius * radius);
    unit.step(40);
    EXPECT_NEAR(run.state()[0] / radius, unit.state()[0], 1e-13);
    // The correction is the gradient over the squared weights, times the multiplier.
    EXPECT_NEAR(run.projector.last_multipliers()[0] * radius * radius /
                    unit.projector.last_multipliers()[0],
                1, 1e-8);

    options = {};
    options.use_error_weights = true;
    EXPECT_LT(Simulation(circle(radius), Adaptive{1e-5, 1e-5 * radius}, options).step(40),
              1e-14 * radius * radius);
  }
}

TEST(Units, EveryKindOfVectorGetsTheSameMetricWithinTheSameReductions) {
  const Model model = sweep::in_units(kepler({1, 2}), {1e-4, 1e5, 10, 1e-2});
  Simulation serial(model, Fixed{0.02});
  serial.evolve(6.01);
  for (const Reductions kind : {Reductions::kPlain, Reductions::kFused}) {
    VectorCounts counts;
    Simulation run(opaque(model), Fixed{0.02}, {}, opaque_maker(kind, counts));
    run.step();
    const long before = counts.reductions - run.summary().iterations;
    run.evolve(6.01);
    for (int i = 0; i < 4; ++i) EXPECT_NEAR(data(inside(run.y))[i] / serial.state()[i], 1, 1e-10);
    if (kind == Reductions::kPlain) continue;
    EXPECT_LE(counts.reductions - before, 2L * 300 + run.summary().iterations);
  }
}

#ifdef ARKPROJ_HAVE_KLU
TEST(Units, EachSparseBlockGetsTheMetricThatItWouldHaveAlone) {
  const std::array<State, 2> units{State{1, 1}, {1e-5, 1e4}};
  const auto alone = [&](sunindextype block) {
    return sweep::in_units(pendulum({2, 1}), units.at(block));
  };
  // Calls action(a block's model, its part of y, its part of `out`).
  const auto each_block = [&](N_Vector y, double* out, int width, const auto& action) {
    for (sunindextype block = 0; block < 2; ++block) {
      action(alone(block), Vector(N_VMake_Serial(2, data(y) + 2 * block, y->sunctx)),
             Vector(N_VMake_Serial(width, out + width * block, y->sunctx)));
    }
  };
  const Context context;
  const examples::Matrix pattern(SUNSparseMatrix(2, 4, 4, CSR_MAT, context));
  for (sunindextype k = 0; k < 4; ++k)
    SM_INDEXPTRS_S(pattern)[k / 2 + 1] = (SM_INDEXVALS_S(pattern)[k] = k) + 1;
  const Model both{
      [&](double t, N_Vector y, N_Vector f) {
        each_block(y, data(f), 2,
                   [&](const Model& model, N_Vector x, N_Vector out) { model.rhs(t, x, out); });
      },
      {2,
       [&](double t, N_Vector y, double* values) {
         each_block(y, values, 1, [&](const Model& model, N_Vector x, N_Vector out) {
           model.invariants.values(t, x, data(out));
         });
       },
       arkproj::SparseFunction{[&](double t, N_Vector y, SUNMatrix rows) {
                                 each_block(y, SM_DATA_S(rows), 2,
                                            [&](const Model& model, N_Vector x, N_Vector out) {
                                              model.invariants.gradients(t, x, &out);
                                            });
                               },
                               pattern}},
      {2, 1, 2e-5, 1e4}};
  Simulation run(both, Fixed{0.1});
  run.evolve(3.05);
  for (sunindextype block = 0; block < 2; ++block) {
    Simulation single(alone(block), Fixed{0.1});
    single.evolve(3.05);
    for (int i = 0; i < 2; ++i)
      EXPECT_NEAR(run.state()[2 * block + i] / single.state()[i], 1, 1e-12) << block;
  }
}
#endif

TEST(Units, TheUnitFreeMetricExcludesOtherMetricsAndMethods) {
  Options options = unit_free();
  options.use_error_weights = true;
  const auto attach = [&] { Simulation(circle(), Fixed{0.1}, options); };
  EXPECT_TRUE(fails_with(ARKPROJ_ILL_INPUT, "choose one", attach));
  options = options_for("symmetric", circle());
  options.unit_free = true;
  EXPECT_TRUE(fails_with(ARKPROJ_ILL_INPUT, "needs the projection method", attach));
}

}  // namespace
}  // namespace support
