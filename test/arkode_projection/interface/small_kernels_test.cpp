#include "test/support/models.hpp"

namespace support {
namespace {

// Runs each replaced operation once, and collects all that they produce.
State exercise(sunindextype length, bool small) {
  const Context context;
  const Vector x(N_VNew_Serial(length, context));
  if (small) arkproj::enable_small_kernels(x);
  const Vector y(N_VClone(x));
  const Vector z(N_VClone(x));
  for (sunindextype i = 0; i < length; ++i) data(x)[i] = std::sin(static_cast<double>(3 * i + 1));
  N_VConst(0.7, z);
  N_VAbs(x, y);
  N_VAddConst(y, 0.5, y);
  N_VInv(y, y);
  N_VLinearSum(2, x, -3, z, z);
  N_VProd(z, y, z);
  N_VScale(1.5, z, z);
  std::array<double, 3> factors{0.5, 2, -1};
  std::array<N_Vector, 3> terms{z, x, y};
  N_VLinearCombination(3, factors.data(), terms.data(), z);
  N_VDiv(z, y, x);
  State results = elements(x);
  results.push_back(N_VDotProd(x, y));
  results.push_back(N_VWrmsNorm(z, y));
  results.insert(results.end(), {N_VWL2Norm(z, y), N_VMaxNorm(z), N_VMin(z)});
  N_VConst(SUN_SMALL_REAL, y);
  results.push_back(N_VWrmsNorm(z, y));
  return results;
}

TEST(SmallKernels, AgreeWithSundialsAtEveryLength) {
  for (sunindextype length = 1; length <= 32; ++length) {
    EXPECT_LT(distance(exercise(length, true), exercise(length, false)), 1e-13) << length;
  }
}

TEST(SmallKernels, RefuseOtherVectors) {
  const Context context;
  EXPECT_TRUE(fails_with(ARKPROJ_ILL_INPUT, "1 to 32", [&] {
    arkproj::enable_small_kernels(Vector(N_VNew_Serial(33, context)));
  }));
}

TEST(SmallKernels, LeaveAnAdaptiveRunAsAccurate) {
  Simulation run(kepler({1}), Adaptive{1e-10}, {}, [](const State& values, SUNContext context) {
    Vector y = examples::serial_vector(values, context);
    arkproj::enable_small_kernels(y);
    return y;
  });
  run.evolve(20);
  EXPECT_LT(distance(run.state(), kepler_solution(20, 0.6)), 1e-7);
}

}  // namespace
}  // namespace support
