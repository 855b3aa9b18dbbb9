#include "kinsol_adapters/solver.hpp"

#include "kinsol_adapters/stacked_vector.hpp"
#include "test/support/simulation.hpp"

namespace kinsol_adapters {
namespace {

// x = a cos(y), y = a sin(x) + offset, in two blocks, with the identity for a Jacobian.
class Loop final : public System {
 public:
  void start(N_Vector u) override { N_VConst(0, u); }
  double evaluate(N_Vector u, N_Vector f) override {
    if (--evaluations_left == 0) throw std::runtime_error("from the system");
    x = at(u, 0);
    y = at(u, 1);
    at(f, 0) = x - gain * std::cos(y);
    at(f, 1) = solvable ? y - gain * std::sin(x) : 1 + y * y;
    const double error = std::hypot(at(f, 0), at(f, 1)) / 1e-15;
    return std::isnan(error) ? std::numeric_limits<double>::infinity() : error;
  }
  double noise_level() const override { return 4; }
  void solve_linear(N_Vector b, N_Vector result) override { N_VScale(1, b, result); }
  void correct(N_Vector f, N_Vector u) override { N_VLinearSum(1, u, -1, f, u); }

  double gain = 0.01;
  bool solvable = true;
  int evaluations_left = -1;
  double x = 0;
  double y = 0;

 private:
  static double& at(N_Vector v, int block) { return N_VGetArrayPointer(blocks_of(v)[block])[0]; }
};

class SolverTest : public testing::TestWithParam<std::tuple<Strategy, Linearization>> {
 protected:
  SolverTest()
      : block(examples::serial_vector({0}, context)),
        // The depth is above the number of unknowns.
        solver(system, make_stacked_vector({block, block}, context),
               {std::get<0>(GetParam()), std::get<1>(GetParam()), 5, 100, 10}) {}

  examples::Context context;
  examples::Vector block;
  Loop system;
  Solver solver;
};

TEST_P(SolverTest, EndsWithTheSystemAtTheSolution) {
  for (const double gain : {0.01, 1.2, 0.5}) {
    system.gain = gain;
    const Result result = solver.solve();
    EXPECT_TRUE(result.converged);
    EXPECT_NEAR(system.x, gain * std::cos(gain * std::sin(system.x)), 1e-14);
    EXPECT_EQ(result.kinsol_calls == 0, gain == 0.01 && std::get<0>(GetParam()) == Strategy::kAuto);
  }
}

TEST_P(SolverTest, FailsInSilenceWhereThereIsNoSolution) {
  system.solvable = false;
  EXPECT_TRUE(support::is_silent([&] { EXPECT_FALSE(solver.solve().converged); }));
  system.solvable = true;
  EXPECT_TRUE(solver.solve().converged);
}

TEST_P(SolverTest, CarriesAnExceptionAroundKinsol) {
  for (int call = 1; call < 5; ++call) {
    system.evaluations_left = call;
    EXPECT_THROW(solver.solve(), std::runtime_error);
    EXPECT_TRUE(solver.solve().converged);
  }
}

INSTANTIATE_TEST_SUITE_P(
    Strategies, SolverTest,
    testing::Combine(testing::Values(Strategy::kAuto, Strategy::kNewton, Strategy::kAnderson),
                     testing::Values(Linearization::kDense, Linearization::kKrylov)));

}  // namespace
}  // namespace kinsol_adapters
