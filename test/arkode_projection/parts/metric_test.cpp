#include "examples/problems/kepler.hpp"
#include "test/sweep/problem.hpp"

namespace support {
namespace {

using arkproj::Options;
using examples::kepler::kPeriod;

TEST(Metric, AnOrbitInMetresAndSecondsEqualsTheDimensionlessOne) {
  const double metre = 1.495978707e11;
  const double second = std::sqrt(std::pow(metre, 3) / 1.32712440018e20);
  const State unit{metre, metre, metre / second, metre / second};
  const Context context;
  const Model plain = kepler({1, 2}, 0.0167);
  const Vector reduced = examples::serial_vector(unit, context);
  const Vector units = examples::serial_vector(unit, context);
  Model model{[&](double t, N_Vector y, N_Vector f) {
                N_VDiv(y, units, reduced);
                plain.rhs(t, reduced, f);
                N_VProd(f, units, f);
                N_VScale(1 / second, f, f);
              },
              {2,
               [&](double t, N_Vector y, double* values) {
                 N_VDiv(y, units, reduced);
                 plain.invariants.values(t, reduced, values);
                 values[0] *= unit[2] * unit[2];
                 values[1] *= unit[0] * unit[2];
               }},
              plain.start};
  for (int i = 0; i < 4; ++i) model.start[i] *= unit[i];
  const Vector weights(N_VClone(units));
  N_VInv(units, weights);

  for (const NamedOptions& method : every_method(model)) {
    // Gonzalez's discrete gradient is tied to the Euclidean norm.
    if (method.name == "doy1") continue;
    Options options = method.options;
    options.weights = weights;
    Simulation run(model, Fixed{kPeriod / 50 * second}, options);
    Simulation reference(plain, Fixed{kPeriod / 50}, options_for(method.name, plain));
    run.step(100);
    reference.step(100);
    N_VDiv(run.y, units, reduced);
    EXPECT_LT(distance(elements(reduced), reference.state()), 1e-7) << method.name;
  }

  Options options;
  options.use_error_weights = true;
  Simulation run(model, Adaptive{1e-7, 1e-3}, options);
  run.evolve(2 * kPeriod * second);
  N_VDiv(run.y, units, reduced);
  EXPECT_LT(distance(elements(reduced), plain.start), 1e-5);
}

// The first two exchange mass in a way that RK4 does not keep; the third is a trace.
Model trace_species() {
  return {[](double, N_Vector y, N_Vector f) {
            circle().rhs(0, y, f);
            data(f)[2] = 0;
          },
          {1,
           [](double, N_Vector y, double* mass) {
             mass[0] = 2 - std::pow(data(y)[0], 2) - std::pow(data(y)[1], 2) + data(y)[2];
           }},
          {1, 0, 1e-12}};
}

TEST(Metric, ATraceConcentrationStaysPositive) {
  Options options;
  options.direction = arkproj::Direction::kC;
  Simulation euclidean(trace_species(), Fixed{0.3}, options);
  euclidean.evolve(20);
  EXPECT_GT(std::abs(euclidean.state()[2]), 1e-9);

  Simulation by_default(trace_species(), Fixed{0.3});
  by_default.evolve(20);
  EXPECT_NEAR(by_default.state()[2], 1e-12, 1e-16);

  options.use_error_weights = true;
  Simulation weighted(trace_species(), Adaptive{1e-4, 1e-20}, options);
  weighted.evolve(20);
  EXPECT_LT(weighted.defect(), 1e-14);
  EXPECT_NEAR(weighted.state()[2], 1e-12, 1e-20);
}

TEST(Metric, FixedComponentsAreNeverCorrected) {
  const Context context;
  const Vector mask = examples::serial_vector({0, 0, 1}, context);
  for (const NamedOptions& method : every_method(trace_species())) {
    Options options = method.options;
    options.fixed_components = mask;
    Simulation run(trace_species(), Fixed{0.2}, options);
    EXPECT_LT(run.step(30), 1e-13) << method.name;
    EXPECT_NEAR(run.state()[2], 1e-12, 1e-24) << method.name;
  }
  N_VConst(1, mask);
  Options options;
  options.fixed_components = mask;
  EXPECT_TRUE(fails_with(ARKPROJ_CONV_FAIL, "invariant 0",
                         [&] { Simulation(trace_species(), Fixed{0.2}, options).step(); }));
}

TEST(Metric, RootsOfMassesKeepTheMomentumThatIsNotListed) {
  // A spinning rod between masses of 1 and 3, each with (x, y, u, v).
  const auto rhs = [](const double* y, double* f) {
    const double pull = std::pow(y[6] - y[2], 2) + std::pow(y[7] - y[3], 2);
    for (int k = 0; k < 2; ++k) {
      f[k] = y[2 + k];
      f[4 + k] = y[6 + k];
      f[2 + k] = 0.75 * pull * (y[4 + k] - y[k]);
      f[6 + k] = -f[2 + k] / 3;
    }
  };
  const Model rod =
      sweep::model_of({0, 0, 1, 1, 1, 0, 1, 0}, rhs, 2, [](const auto* y, auto* values) {
        values[0] = (y[4] - y[0]) * (y[4] - y[0]) + (y[5] - y[1]) * (y[5] - y[1]);
        values[1] = (y[4] - y[0]) * (y[6] - y[2]) + (y[5] - y[1]) * (y[7] - y[3]);
      });
  const Context context;
  const double root = std::sqrt(3.0);
  const Vector weights = examples::serial_vector({1, 1, 1, 1, root, root, root, root}, context);
  for (const bool weighted : {false, true}) {
    Options options;
    if (weighted) options.weights = weights;
    Simulation run(rod, Fixed{0.2}, options);
    run.step(15);
    EXPECT_EQ(std::abs(run.state()[2] + 3 * run.state()[6] - 4) < 1e-13, weighted);
  }
}

TEST(Metric, PlaceholderErrorWeightsAreRefused) {
  Options options;
  options.use_error_weights = true;
  EXPECT_TRUE(fails_with(ARKPROJ_ILL_INPUT, "has none",
                         [&] { Simulation(circle(), Fixed{0.1}, options).step(2); }));
}

}  // namespace
}  // namespace support
