// Error against time over a range of tolerances. Writes work_precision.csv for scripts/plot.py.
#include <Eigen/Core>
#include <fstream>

#include "benchmarks/contenders.hpp"
#include "benchmarks/kepler_callbacks.hpp"
#include "benchmarks/report.hpp"
#include "examples/common/sundials.hpp"
#include "examples/problems/rigid_body.hpp"
#include "examples/problems/solar_system.hpp"

namespace benchmarks {
namespace {

using State = std::vector<double>;

struct Case {
  const char* name;
  arkproj::RhsFn rhs;
  arkproj::Invariants invariants;
  State start;
  double end;
  State weights;
};

// Motion in the Henon-Heiles potential, at an energy where it is chaotic.
Case henon_heiles() {
  const auto rhs = [](double, N_Vector y, N_Vector ydot) {
    const double* x = NV_DATA_S(y);
    Eigen::Map<Eigen::Vector4d>(NV_DATA_S(ydot)) << x[2], x[3], -x[0] - 2 * x[0] * x[1],
        -x[1] - x[0] * x[0] + x[1] * x[1];
  };
  const auto energy = arkproj::differentiate<4>(1, [](double, const auto* x, auto* values) {
    values[0] = (x[0] * x[0] + x[1] * x[1] + x[2] * x[2] + x[3] * x[3]) / 2.0 +
                x[1] * (x[0] * x[0] - x[1] * x[1] / 3.0);
  });
  return {"Henon-Heiles (chaotic)", rhs, energy, {0, -0.2, 0.52, 0}, 120, {}};
}

State integrate(const Case& problem, double tolerance, bool project) {
  const examples::Context context;
  const examples::Vector y = examples::serial_vector(problem.start, context);
  const examples::ErkStep erk(problem.rhs, y, context);
  ERKStepSetTableNum(erk, ARKODE_FEHLBERG_13_7_8);
  ERK(SStolerances)(erk, tolerance, 1e-2 * tolerance);
  ERK(SetStopTime)(erk, problem.end);
  const examples::Vector weights =
      examples::serial_vector(problem.weights.empty() ? problem.start : problem.weights, context);
  arkproj::Options options;
  if (!problem.weights.empty()) options.weights = weights;
  arkproj::Projector projector(problem.invariants, context, options);
  keep_plain(erk);
  if (project) projector.attach(arkproj::Stepper::kErkStep, erk, 0, y);
  double t = 0;
  examples::require_success(ERK(Evolve)(erk, problem.end, y, &t, ARK_NORMAL), "Evolve");
  return examples::elements(y);
}

// Unprojected, and ten thousand times tighter than any run that is compared with it.
State reference(const Case& problem) { return integrate(problem, 1e-15, false); }

void sweep(std::ostream& csv, const std::string& problem, const std::string& method, int tightest,
           const std::function<double(double)>& error_at) {
  for (int halves = 12; halves <= 2 * tightest; ++halves) {
    double error = 0;
    const double time = best_of(
        3, {[&] { return seconds([&] { error = error_at(std::pow(10.0, -halves / 2.0)); }); }})[0];
    csv << problem << ",\"" << method << "\"," << time << ',' << error << '\n';
  }
}

}  // namespace

void work_precision() {
  heading("Work and precision: writing work_precision.csv");
  std::ofstream csv("work_precision.csv");
  csv << "problem,method,seconds,error\n";

  std::vector<Contender> contenders;
  add_sundials_contenders(contenders);
  add_odeint_contenders(contenders);
  for (const Contender& contender : contenders) {
    const auto has = [&](const char* text) {
      return contender.name.find(text) != std::string::npos;
    };
    if (contender.small_kernels || contender.family == Family::kByHand || has("3 integrals") ||
        !(has("Fehlberg") || has("SPRKStep 10") || has("CVODE"))) {
      continue;
    }
    for (const int periods : {1000, 1}) {
      sweep(csv, periods == 1 ? "Kepler: 1 period" : "Kepler: 1000 periods", contender.name, 13,
            [&](double tolerance) { return kepler_error(contender.run(tolerance, periods)); });
    }
  }

  namespace body = examples::rigid_body;
  namespace system = examples::solar_system;
  for (const Case& problem :
       {Case{
            "Rigid body: t = 10000", body::rhs, body::invariants(), body::initial_state(), 1e4, {}},
        Case{"Outer solar system: 2 million days", system::rhs, system::invariants(),
             system::initial_state(), 2e6, system::weights()},
        henon_heiles()}) {
    const State exact = reference(problem);
    for (const bool project : {false, true}) {
      sweep(csv, problem.name, project ? "projected, Fehlberg 8" : "plain Fehlberg 8", 11,
            [&](double tolerance) {
              return distance(integrate(problem, tolerance, project), exact);
            });
    }
  }
  if (!csv.flush()) throw std::runtime_error("cannot write work_precision.csv");
}

}  // namespace benchmarks
