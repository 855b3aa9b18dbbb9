// Error against time over a range of tolerances. Writes work_precision.csv for scripts/plot.py.
#include <Eigen/Core>
#include <fstream>
#include <set>

#include "benchmarks/contenders.hpp"
#include "benchmarks/kepler_callbacks.hpp"
#include "benchmarks/planets.hpp"
#include "benchmarks/report.hpp"
#include "examples/common/sundials.hpp"
#include "examples/problems/rigid_body.hpp"

namespace benchmarks {
namespace {

using State = std::vector<double>;

struct Case {
  const char* name;
  arkproj::RhsFn rhs;
  arkproj::Invariants invariants;
  State start;
  double end;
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
  return {"Henon-Heiles (chaotic)", rhs, energy, {0, -0.2, 0.52, 0}, 120};
}

State integrate(const Case& problem, double tolerance, bool project) {
  const examples::Context context;
  const examples::Vector y = examples::serial_vector(problem.start, context);
  const examples::ErkStep erk(problem.rhs, y, context);
  ERKStepSetTableNum(erk, ARKODE_FEHLBERG_13_7_8);
  ERK(SStolerances)(erk, tolerance, 1e-2 * tolerance);
  ERK(SetStopTime)(erk, problem.end);
  arkproj::Projector projector(problem.invariants, context);
  keep_plain(erk);
  if (project) projector.attach(arkproj::Stepper::kErkStep, erk, 0, y);
  double t = 0;
  examples::require_success(ERK(Evolve)(erk, problem.end, y, &t, ARK_NORMAL), "Evolve");
  return examples::elements(y);
}

// Unprojected, and ten thousand times tighter than any run that is compared with it.
State reference(const Case& problem) { return integrate(problem, 1e-15, false); }

struct Point {
  std::string problem;
  std::string method;
  std::function<double()> error;
};

void sweep(std::vector<Point>& points, const std::string& problem, const std::string& method,
           int tightest, const std::function<double(double)>& error_at) {
  for (int halves = 12; halves <= 2 * tightest; ++halves)
    points.push_back({problem, method, [=] { return error_at(std::pow(10.0, -halves / 2.0)); }});
}

// Each round times all points, because a slow spell of the machine outlasts one point's
// repetitions.
void write(const std::vector<Point>& points) {
  std::vector<double> errors(points.size());
  std::vector<std::function<double()>> measures;
  for (std::size_t k = 0; k < points.size(); ++k) {
    measures.emplace_back([&, k] {
      const auto measure = [&] { return seconds([&] { errors[k] = points[k].error(); }); };
      const double time = measure();
      // A short run mostly measures cold caches.
      return time < 0.01 ? best_of(3, {measure})[0] : time;
    });
  }
  const std::vector<double> times = best_of(5, measures);
  std::ofstream csv("work_precision.csv");
  csv << "problem,method,seconds,error\n";
  for (std::size_t k = 0; k < points.size(); ++k) {
    csv << points[k].problem << ",\"" << points[k].method << "\"," << times[k] << ',' << errors[k]
        << '\n';
  }
  if (!csv.flush()) throw std::runtime_error("cannot write work_precision.csv");
}

}  // namespace

void work_precision() {
  heading("Work and precision: writing work_precision.csv");
  std::vector<Point> points;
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
      sweep(points, periods == 1 ? "Kepler: 1 period" : "Kepler: 1000 periods", contender.name, 13,
            [=](double tolerance) { return kepler_error(contender.run(tolerance, periods)); });
    }
  }

  for (const PlanetRun& run : planet_runs()) {
    const std::set<std::string> shown{"plain Fehlberg 8", "plain Verner 9", "SPRKStep 10",
                                      "Kepler energies projected, Verner 8"};
    if (shown.count(run.name) == 0) continue;
    for (long steps = 3000; steps < 70000; steps += steps / 3) {
      const auto error = [=] { return run.error(steps); };
      if (error() < 1) points.push_back({"Outer solar system: 2 million days", run.name, error});
    }
  }

  namespace body = examples::rigid_body;
  for (const Case& problem :
       {Case{"Rigid body: t = 10000", body::rhs, body::invariants(), body::initial_state(), 1e4},
        henon_heiles()}) {
    const State exact = reference(problem);
    for (const bool project : {false, true}) {
      sweep(points, problem.name, project ? "projected, Fehlberg 8" : "plain Fehlberg 8", 11,
            [=](double tolerance) {
              return distance(integrate(problem, tolerance, project), exact);
            });
    }
  }
  write(points);
}

}  // namespace benchmarks
