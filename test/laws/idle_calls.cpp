#include "test/laws/idle_calls.hpp"

namespace laws {
namespace {

State scaled(State values, double factor) {
  for (double& value : values) value *= factor;
  return values;
}

double last_good_state(Application& app, N_Vector y) {
  double t = 0;
  ARKProjGetLastGoodState(app.proj, &t, y);
  return t;
}

}  // namespace

void look(Application& app, std::mt19937& random) {
  ARKProj proj = app.proj;
  const Setup& setup = app.setup;
  const Vector v = app.vector(app.state());
  const unsigned choice = random() % 7;
  SCOPED_TRACE(testing::Message() << "look " << choice);
  switch (choice) {
    case 0: {
      // From far enough for a descent with fresh factors.
      const double t = last_good_state(app, v);
      N_VScale(1.01, v, v);
      if (setup.host == Host::kNone) break;
      EXPECT_EQ(ARKProjProject(proj, t, v, nullptr), 0) << app.message();
      break;
    }
    case 1:
      ARKProjGetDenseOutput(proj, last_good_state(app, v) - 0.3 * setup.h, v);
      break;
    case 2:
      EXPECT_EQ(ARKProjSetTargets(proj, app.targets().data()), 0) << app.message();
      break;
    case 3:
      EXPECT_EQ(ARKProjSetDirection(proj, setup.direction), 0) << app.message();
      break;
    case 4:
      EXPECT_EQ(ARKProjSetFollowRestarts(proj, setup.follows), 0) << app.message();
      break;
    case 5:
      N_VConst(3, v);
      EXPECT_EQ(ARKProjSetUnitFree(proj, SUNFALSE), 0) << app.message();
      EXPECT_EQ(ARKProjSetWeights(proj, v), 0) << app.message();
      EXPECT_EQ(ARKProjSetWeights(proj, nullptr), 0) << app.message();
      EXPECT_EQ(ARKProjSetUnitFree(proj, setup.unit_free), 0) << app.message();
      break;
    default:
      EXPECT_EQ(ARKProjSetTolerances(proj, 1e-3, nullptr), 0) << app.message();
      EXPECT_EQ(ARKProjSetTolerances(proj, 0, nullptr), 0) << app.message();
  }
}

int make_refused_call(Application& app, std::mt19937& random) {
  ARKProj proj = app.proj;
  const bool culprit = static_cast<int>(random() % app.ranks.size()) == app.ranks.rank();
  const bool alone = app.ranks.size() == 1;
  const Vector v = app.vector(app.state());
  double t = last_good_state(app, v);
  N_Vector or_null = culprit ? nullptr : static_cast<N_Vector>(v);
  const double or_nan = culprit ? NAN : 0;
  // With an integrator or without.
  const auto reset = [&](double time, N_Vector y) {
    return app.setup.host == Host::kNone ? ARKProjSetTargetsFromState(proj, time, y, &app)
                                         : ARKProjReset(proj, time, y);
  };
  const auto fail_at_call = [&](int call) {
    N_VScale(1.02, v, v);
    app.countdown = culprit ? call : 0;
    app.status = -1;
  };
  const unsigned choice = random() % 18;
  SCOPED_TRACE(testing::Message() << "refused call " << choice);
  switch (choice) {
    case 0:
      return reset(t, or_null);
    case 1:
      return reset(t + or_nan, v);
    case 2:
      N_VScale(1 + or_nan, v, v);
      return reset(t, v);
    case 3:
      fail_at_call(1);
      return reset(t + 1, v);
    case 4:
      if (app.setup.projects_start) fail_at_call(2);
      N_VScale(1.02, v, v);
      return ARKProjResetKeepTargets(proj, t, v);
    case 5:
      return ARKProjSetTargets(proj, scaled(app.targets(), 1 + or_nan).data());
    case 6:
      fail_at_call(2);
      return ARKProjProject(proj, app.setup.host == Host::kNone ? t + 1 : t, v, &app);
    case 7:
      return ARKProjProject(proj, t, or_null, &app);
    case 8:
      return ARKProjEvolve(proj, t + 1 + or_nan, v, &t, ARK_NORMAL);
    case 9:
      return ARKProjEvolve(proj, t + 1, v, culprit ? nullptr : &t, ARK_ONE_STEP);
    case 10:
      return ARKProjGetDenseOutput(proj, t + (culprit ? 5 : -1e-7), v);
    case 11:
      return ARKProjSetStopTime(proj, t + 1e-3 + or_nan);
    case 12:
      return ARKProjSetMaxIterations(proj, culprit ? 0 : 1);
    case 13:
      // Without an integrator, a vector is checked once it is used.
      if (app.setup.host == Host::kNone) return reset(t, or_null);
      N_VConst(culprit ? -1 : 1, v);
      return ARKProjSetWeights(proj, v);
    case 14:
      return ARKProjSetDenominator(proj, culprit ? 2 : 0, ARKPROJ_DIRECTION_DEFAULT);
    // The rest are wrong only in that the ranks differ.
    case 15:
      return alone ? reset(NAN, v) : reset(t + (culprit ? 1 : 0), v);
    case 16:
      return alone ? reset(NAN, v) : ARKProjSetWeights(proj, or_null);
    default:
      return ARKProjSetMaxRetries(proj, alone ? -1 : (culprit ? 3 : 4));
  }
}

}  // namespace laws
