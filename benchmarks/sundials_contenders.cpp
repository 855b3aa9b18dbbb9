#include <cvode/cvode.h>
#include <sunnonlinsol/sunnonlinsol_fixedpoint.h>

#include "benchmarks/contenders.hpp"
#include "benchmarks/kepler_callbacks.hpp"
#if ARKPROJ_HAS_RELAXATION
#include <arkode/arkode_sprkstep.h>
#endif

namespace benchmarks {
namespace {

using State = std::vector<double>;

Contender erk(Family family, const std::string& name, ARKODE_ERKTableID table, bool small,
              const std::function<void(KeplerRun&)>& set_up) {
  return {family, name, small, [=](double tolerance, int periods) {
            KeplerRun run(small);
            ERKStepSetTableNum(run.memory, table);
            ERK(SStolerances)(run.memory, tolerance, tolerance);
            // A last step that ends on the time is more accurate than the interpolant.
            ERK(SetStopTime)(run.memory, periods * kepler::kPeriod);
            set_up(run);
            return run.evolve(periods * kepler::kPeriod) < 0 ? State() : examples::elements(run.y);
          }};
}

// CVODE projects with BDF only. Fixed-point iteration suits a problem that is not stiff.
template <int Count>
State cvode(double tolerance, int periods) {
  const examples::Context context;
  const examples::Vector y = examples::serial_vector(kepler::initial_state(kEccentricity), context);
  void* memory = CVodeCreate(CV_BDF, context);
  CVodeInit(memory, kepler_rhs, 0, y);
  CVodeSStolerances(memory, tolerance, tolerance);
  CVodeSetMaxNumSteps(memory, -1);
  SUNNonlinearSolver solver = SUNNonlinSol_FixedPoint(y, 0, context);
  CVodeSetNonlinearSolver(memory, solver);
  CVodeSetProjFn(memory, [](double, N_Vector x, N_Vector correction, double, N_Vector error,
                            void*) {
    std::copy_n(NV_DATA_S(x), 4, NV_DATA_S(correction));
    project_by_hand<Count>(NV_DATA_S(correction), error != nullptr ? NV_DATA_S(error) : nullptr);
    for (int i = 0; i < 4; ++i) NV_Ith_S(correction, i) -= NV_Ith_S(x, i);
    return 0;
  });
  double t = 0;
  const int flag = CVode(memory, periods * kepler::kPeriod, y, &t, CV_NORMAL);
  CVodeFree(&memory);
  SUNNonlinSolFree(solver);
  return flag < 0 ? State() : examples::elements(y);
}

#if ARKPROJ_HAS_RELAXATION
Contender sprk(int order, bool small) {
  const auto force = [](double, N_Vector y, N_Vector f, void*) {
    kepler::slope(NV_DATA_S(y), NV_DATA_S(f));
    NV_Ith_S(f, 0) = NV_Ith_S(f, 1) = 0;
    return 0;
  };
  const auto velocity = [](double, N_Vector y, N_Vector f, void*) {
    std::copy_n(NV_DATA_S(y) + 2, 2, NV_DATA_S(f));
    return 0;
  };
  return {Family::kArkode, "SPRKStep " + std::to_string(order), small,
          [=](double tolerance, int periods) {
            KeplerRun run(small);
            ARKodeFree(&run.memory);
            run.memory = SPRKStepCreate(force, velocity, 0, run.y, run.context);
            ARKodeSetOrder(run.memory, order);
            ARKodeSetMaxNumSteps(run.memory, -1);
            ARKodeSetFixedStep(run.memory, kepler::kPeriod / static_cast<double>(steps_per_period(
                                                                 tolerance, order)));
            ARKodeSetStopTime(run.memory, periods * kepler::kPeriod);
            return run.evolve(periods * kepler::kPeriod) < 0 ? State() : examples::elements(run.y);
          }};
}
#endif

}  // namespace

void add_sundials_contenders(std::vector<Contender>& contenders) {
  std::vector<std::pair<std::string, ARKODE_ERKTableID>> tables{
      {"Fehlberg 8", ARKODE_FEHLBERG_13_7_8}};
#if ARKPROJ_HAS_RELAXATION
  tables.emplace_back("Verner 8", ARKODE_VERNER_13_7_8);
  tables.emplace_back("Verner 9", ARKODE_VERNER_16_8_9);
#endif
  for (const bool small : {false, true}) {
    for (const auto& [name, table] : tables) {
      contenders.push_back(erk(Family::kArkode, "plain " + name, table, small,
                               [](KeplerRun& run) { keep_plain(run.memory); }));
      contenders.push_back(erk(Family::kProjection, "energy projected, " + name, table, small,
                               [](KeplerRun& run) { run.project<1>(); }));
      contenders.push_back(erk(Family::kProjection, "3 integrals projected, " + name, table, small,
                               [](KeplerRun& run) { run.project<3>(); }));
    }
    contenders.push_back(erk(Family::kByHand, "energy projected by hand, " + tables.back().first,
                             tables.back().second, small,
                             [](KeplerRun& run) { run.project_by_hand<1>(); }));
#if ARKPROJ_HAS_RELAXATION
    // Relaxation refuses the Verner tables, which have negative weights.
    contenders.push_back(erk(Family::kArkode, "relaxation, Fehlberg 8", ARKODE_FEHLBERG_13_7_8,
                             small, [](KeplerRun& run) { run.relax(); }));
    for (const int order : {8, 10}) contenders.push_back(sprk(order, small));
#endif
  }
  contenders.push_back({Family::kCvode, "CVODE, energy projected", false, cvode<1>});
  contenders.push_back({Family::kCvode, "CVODE, 3 integrals projected", false, cvode<3>});
}

}  // namespace benchmarks
