#include "arkode_projection/parts/discrete_gradient.hpp"

#include <random>

#include "examples/problems/kepler.hpp"
#include "test/support/models.hpp"

namespace support {
namespace {

using arkproj::DiscreteGradient;

// B(x, z) for the first invariant, on its own.
State discrete_gradient(const arkproj::Invariants& given, DiscreteGradient choice, const State& x,
                        const State& z) {
  const Context context;
  const Vector from = examples::serial_vector(x, context);
  const auto space = arkproj::VectorSpace::create(from);
  arkproj::Summary summary;
  arkproj::Consensus consensus(*space);
  arkproj::InvariantSet invariants(given, *space, consensus, summary);
  const arkproj::Toolkit tools{*space, consensus, invariants, summary, context};
  arkproj::LevelSet level(tools, {});
  const State goal(given.count, 0.0);
  level.aim(goal.data());
  const double scale = 3;
  level.fit(&scale, 1);
  std::size_t avf_rule = 0;
  const auto rule = arkproj::DiscreteGradientRule::create(tools, level, choice, avf_rule);
  rule->begin(0, from);
  const Vector to = examples::serial_vector(z, context);
  arkproj::Iterate end(tools);
  end.view(0, to);
  return elements(rule->evaluate(end).columns()[0]);
}

TEST(DiscreteGradient, MeetsItsIdentityAndLimitAsPointsCoincide) {
  std::mt19937 random(7);
  std::uniform_real_distribution<double> uniform(0.3, 1);
  for (const DiscreteGradient choice :
       {DiscreteGradient::kGonzalez, DiscreteGradient::kAvf, DiscreteGradient::kItohAbe,
        DiscreteGradient::kSymmetricItohAbe}) {
    for (const double gap : {0.5, 1e-2, 1e-4, 1e-6, 1e-8, 1e-12, 1e-15, 0.0}) {
      // Bit i of `close` says whether coordinate i is the gap apart, or far.
      for (unsigned close = 1; close < 16; ++close) {
        State x(4);
        State z(4);
        for (unsigned i = 0; i < 4; ++i) {
          x[i] = uniform(random);
          z[i] = x[i] + uniform(random) * ((close >> i & 1U) != 0 ? gap : 0.3);
        }
        const State b = discrete_gradient(kepler({1}).invariants, choice, x, z);
        const auto gradient = examples::kepler::gradient(1, x.data());
        double change = 0;
        for (int i = 0; i < 4; ++i) change += b[i] * (z[i] - x[i]);
        EXPECT_NEAR(
            change,
            examples::kepler::integral(1, z.data()) - examples::kepler::integral(1, x.data()),
            5e-15);
        EXPECT_LT(distance(b, {gradient.begin(), gradient.end()}), 30 * distance(x, z) + 1e-14);
      }
    }
  }
}

TEST(DiscreteGradient, MatchesClosedFormsForACubic) {
  const arkproj::Invariants cubic(
      1, [](double, N_Vector y, double* I) { I[0] = data(y)[0] * data(y)[0] * data(y)[1]; },
      [](double, N_Vector y, N_Vector* G) {
        data(G[0])[0] = 2 * data(y)[0] * data(y)[1];
        data(G[0])[1] = data(y)[0] * data(y)[0];
      });
  for (const auto& [choice, expected] :
       {std::pair{DiscreteGradient::kGonzalez, State{0.625, 0.375}},
        {DiscreteGradient::kAvf, {2.0 / 3, 1.0 / 3}},
        {DiscreteGradient::kItohAbe, {0, 1}},
        {DiscreteGradient::kSymmetricItohAbe, {0.5, 0.5}}}) {
    EXPECT_LT(distance(discrete_gradient(cubic, choice, {0, 0}, {1, 1}), expected), 1e-15);
  }
}

TEST(DiscreteGradient, AvfReportsAnInvariantThatItCannotIntegrate) {
  const arkproj::Invariants kinked(
      1, [](double, N_Vector y, double* I) { I[0] = std::abs(data(y)[0]); },
      [](double, N_Vector y, N_Vector* G) { N_VConst(std::copysign(1, data(y)[0]), G[0]); });
  EXPECT_TRUE(fails_with(ARKPROJ_CONV_FAIL, "AVF",
                         [&] { discrete_gradient(kinked, DiscreteGradient::kAvf, {-0.3}, {1}); }));
}

TEST(DiscreteGradient, AUsersOwnIsUsedAndChecked) {
  arkproj::Options options = options_for("doy1", circle());
  double weight = 1;
  options.discrete_gradient = [&](double, N_Vector x, N_Vector z, N_Vector* gradients) {
    N_VLinearSum(weight, x, 2 - weight, z, gradients[0]);
  };
  Simulation run(circle(), Fixed{0.3}, options);
  EXPECT_LT(run.step(20), 1e-14);
  weight = 1.01;
  EXPECT_TRUE(fails_with(ARKPROJ_CONV_FAIL, "does not meet its identity", [&] { run.step(); }));
}

}  // namespace
}  // namespace support
