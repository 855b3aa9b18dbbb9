// What users of SUNDIALS expect: a version, names of flags, statistics and a command line.
#include <arkode_projection/arkode_projection.h>

#include <cstdio>

#include "test/support/models.hpp"

namespace support {
namespace {

using testing::HasSubstr;
using testing::StartsWith;

TEST(Conventions, TheVersionIsTheSameInEveryForm) {
  EXPECT_STREQ(ARKProjGetVersion(), ARKPROJ_VERSION);
  EXPECT_EQ(std::to_string(ARKPROJ_VERSION_MAJOR) + "." + std::to_string(ARKPROJ_VERSION_MINOR) +
                "." + std::to_string(ARKPROJ_VERSION_PATCH),
            ARKPROJ_VERSION);
}

TEST(Conventions, EveryFlagHasAName) {
  for (int flag = ARKPROJ_MEM_NULL; flag >= ARKPROJ_CHECK_FAIL; --flag)
    EXPECT_THAT(ARKProjGetReturnFlagName(flag), StartsWith("ARKPROJ_")) << flag;
  EXPECT_STREQ(ARKProjGetReturnFlagName(0), "ARKPROJ_SUCCESS");
  EXPECT_STREQ(ARKProjGetReturnFlagName(-208), "ARKPROJ_CONV_FAIL");
  EXPECT_STREQ(ARKProjGetReturnFlagName(ARK_TOO_MUCH_WORK), "ARK_TOO_MUCH_WORK");
  EXPECT_STREQ(ARKProjGetReturnFlagName(ARK_ROOT_RETURN), "ARK_ROOT_RETURN");
  EXPECT_STREQ(ARKProjGetReturnFlagName(12345), "NONE");
}

TEST(Conventions, StatisticsComeAsATableOrAsOneRowACall) {
  Simulation run(circle(), Fixed{0.25});
  std::ostringstream rows;
  for (int k = 0; k < 2; ++k) {
    run.step(3);
    run.projector.print_all_stats(rows, SUN_OUTPUTFORMAT_CSV);
  }
  EXPECT_THAT(rows.str(), testing::MatchesRegex(
                              "t,0.75,steps,3,[^\n]*\nt,1.5,steps,6,[^\n]*,rank,1,[^\n]*[0-9]\n"));
  std::ostringstream table;
  run.projector.print_all_stats(table, SUN_OUTPUTFORMAT_TABLE);
  EXPECT_THAT(table.str(), testing::ContainsRegex("^t +=.1.5\nsteps += 6\n"));
}

TEST(Conventions, TheCommandLineSetsEveryKindOfOption) {
  const Context context;
  arkproj::Projector projector(circle().invariants, context);
  const std::array line{"arkproj.program",
                        "arkproj.max_retries",
                        "3",
                        "arkode.order",
                        "4",
                        "arkproj.solver",
                        "newton",
                        "arkprojs.method",
                        "none",
                        "arkproj.relative_tolerance",
                        "1.5e-9",
                        "arkproj.conservation_guard",
                        "off",
                        "arkproj.unit_free",
                        "1",
                        "arkproj.direction",
                        "b",
                        "own.discrete_gradient",
                        "symmetric_itoh_abe",
                        "own.increment",
                        "gauss6",
                        "own.method",
                        "tensor"};
  projector.read_arguments(nullptr, line.size(), line.data());
  const arkproj::Options& options = projector.options();
  EXPECT_EQ(options.max_retries, 3);
  EXPECT_EQ(options.solver, arkproj::Solver::kNewton);
  EXPECT_EQ(options.method, arkproj::Method::kProjection);
  EXPECT_EQ(options.relative_tolerance, 1.5e-9);
  EXPECT_FALSE(options.conservation_guard);
  EXPECT_TRUE(options.unit_free);
  EXPECT_EQ(std::get<0>(options.direction), arkproj::Direction::kB);

  projector.read_arguments("own", line.size(), line.data());
  EXPECT_EQ(std::get<0>(projector.options().discrete_gradient),
            arkproj::DiscreteGradient::kSymmetricItohAbe);
  EXPECT_EQ(std::get<0>(projector.options().increment), arkproj::Increment::kGauss6);
  EXPECT_EQ(projector.options().method, arkproj::Method::kTensor);
  EXPECT_EQ(projector.options().max_retries, 3);
}

TEST(Conventions, ABadArgumentIsNamedAndChangesNothing) {
  Simulation run(circle(), Fixed{0.25});
  for (const auto& [key, value, named] :
       {std::tuple{"arkproj.retries", "3", "no option arkproj.retries"},
        {"arkproj.max_iterations", "3.5", "not '3.5'"},
        {"arkproj.max_iterations", "99999999999", "whole number"},
        {"arkproj.max_iterations", "-2", "not -2"},
        {"arkproj.relative_tolerance", "", "a number"},
        {"arkproj.solver", "Newton", "auto, newton, anderson"},
        {"arkproj.project_start", "2", "arkproj.project_start"},
        {"arkproj.increment", "gauss4", "need the right-hand side"},
        {"other", "arkproj.solver", "arkproj.solver lacks its value"}}) {
    const std::array line{"program", "arkproj.max_retries", "3", key, value};
    EXPECT_TRUE(fails_with(ARKPROJ_ILL_INPUT, named,
                           [&] { run.projector.read_arguments(nullptr, 5, line.data()); }));
    EXPECT_EQ(run.projector.options().max_retries, 10);
  }
  EXPECT_TRUE(fails_with(ARKPROJ_ILL_INPUT, "is null",
                         [&] { run.projector.read_arguments(nullptr, 2, nullptr); }));
}

TEST(Conventions, TheCFunctionsReachThem) {
  const Context context;
  ARKProj proj = nullptr;
  ARKProjCreate(
      1, [](double t, N_Vector y, double* I, void*) { return circle().invariants.values(t, y, I); },
      nullptr, context, &proj);
  std::array<std::string, 3> words{"program", "arkproj.solver", "euler"};
  std::array line{words[0].data(), words[1].data(), words[2].data()};
  EXPECT_EQ(ARKProjSetOptions(proj, "other", 3, line.data()), 0);
  EXPECT_EQ(ARKProjSetOptions(proj, nullptr, 3, line.data()), ARKPROJ_ILL_INPUT);
  EXPECT_THAT(ARKProjGetLastMessage(proj), HasSubstr("not 'euler'"));

  testing::internal::CaptureStdout();
  EXPECT_EQ(ARKProjPrintAllStats(proj, stdout, SUN_OUTPUTFORMAT_CSV), 0);
  EXPECT_THAT(testing::internal::GetCapturedStdout(), StartsWith("t,0,steps,0,"));
  EXPECT_EQ(ARKProjPrintAllStats(proj, nullptr, SUN_OUTPUTFORMAT_TABLE), ARKPROJ_ILL_INPUT);
  ARKProjFree(&proj);
}

}  // namespace
}  // namespace support
