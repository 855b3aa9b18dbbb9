#include "benchmarks/planets.hpp"

#include <arkode_projection/autodiff.hpp>
#include <map>
#include <optional>

#include "benchmarks/kepler_callbacks.hpp"
#include "benchmarks/report.hpp"
#include "examples/problems/solar_system.hpp"
#if ARKPROJ_HAS_RELAXATION
#include <arkode/arkode_sprkstep.h>
#endif

namespace benchmarks {
namespace {

namespace system = examples::solar_system;
using Eigen::Vector3d;
using Kind = PlanetRun::Kind;

constexpr int kPlanets = system::kBodies - 1;
constexpr double kDays = 2e6;
constexpr double kGoal = 1e-6;

using Planets = Eigen::Matrix<double, 3, kPlanets>;
// Positions, then velocities, both relative to the Sun.
using State = Eigen::Map<Eigen::Matrix<double, 3, 2 * kPlanets>>;

State view(N_Vector y) { return State(NV_DATA_S(y)); }
double pull_of(int planet) { return system::kGravity * system::kMass[planet + 1]; }
double kepler_pull_on(int planet) { return system::kGravity * system::kMass[0] + pull_of(planet); }

// The accelerations, apart from and including each planet's own Kepler motion.
struct Forces {
  explicit Forces(const State& x) : positions(x.leftCols<kPlanets>()) {
    Planets inverse_squares;
    Vector3d on_sun = Vector3d::Zero();
    for (int i = 0; i < kPlanets; ++i) {
      const double square = x.col(i).squaredNorm();
      inverse_squares.col(i) = x.col(i) * (1 / (square * std::sqrt(square)));
      on_sun += pull_of(i) * inverse_squares.col(i);
    }
    for (int i = 0; i < kPlanets; ++i) {
      perturbing.col(i) = pull_of(i) * inverse_squares.col(i) - on_sun;
      for (int j = 0; j < i; ++j) {
        Vector3d apart = x.col(j) - x.col(i);
        apart *= 1 / (apart.squaredNorm() * apart.norm());
        perturbing.col(i) += pull_of(j) * apart;
        perturbing.col(j) -= pull_of(i) * apart;
      }
    }
    for (int i = 0; i < kPlanets; ++i)
      whole.col(i) = perturbing.col(i) - kepler_pull_on(i) * inverse_squares.col(i);
  }
  Planets positions, perturbing, whole;
};

// The rates of a stage are asked for just before its slope, and both need the same forces.
std::optional<Forces> last_forces;

int rhs_after_rates(double /*t*/, N_Vector y, N_Vector f, void* /*data*/) {
  const State x = view(y);
  if (!last_forces || last_forces->positions != x.leftCols<kPlanets>()) last_forces.emplace(x);
  view(f) << x.rightCols<kPlanets>(), last_forces->whole;
  return 0;
}

int rhs(double /*t*/, N_Vector y, N_Vector f, void* /*data*/) {
  view(f) << view(y).rightCols<kPlanets>(), Forces(view(y)).whole;
  return 0;
}

// What each planet keeps beside its Kepler energy. Its seven quantities have rank five, and their
// integrated rates would disagree, so these are independent subsets.
enum class Kept { kEnergy, kAngularMomentum, kLaplaceVector };

template <Kept Also>
struct Elements {
  static constexpr int kEach = Also == Kept::kEnergy ? 1 : 3;

  template <class Scalar>
  static void of(int planet, const Scalar* y, Scalar* values) {
    using Vector = Eigen::Matrix<Scalar, 3, 1>;
    const Vector q(y + std::ptrdiff_t{3} * planet);
    const Vector v(y + std::ptrdiff_t{3} * (kPlanets + planet));
    const Scalar potential = kepler_pull_on(planet) / q.norm();
    values[0] = v.squaredNorm() / 2.0 - potential;
    if constexpr (Also != Kept::kEnergy) {
      const Vector vector = Also == Kept::kAngularMomentum
                                ? Vector(q.cross(v))
                                : Vector(v.cross(q.cross(v)) - potential * q);
      values[1] = vector[0];
      values[2] = vector[1];
    }
  }

  static arkproj::Invariants invariants() {
    const auto all = [](double, const auto* y, auto* values) {
      for (int i = 0; i < kPlanets; ++i) of(i, y, values + std::ptrdiff_t{kEach} * i);
    };
    if constexpr (Also != Kept::kEnergy) return arkproj::differentiate(kEach * kPlanets, all);
    return {kPlanets, [=](double t, N_Vector y, double* values) { all(t, NV_DATA_S(y), values); },
            [](double, N_Vector y, N_Vector* gradients) {
              const State x = view(y);
              for (int i = 0; i < kPlanets; ++i) {
                view(gradients[i]).setZero();
                view(gradients[i]).col(i) =
                    kepler_pull_on(i) / (x.col(i).squaredNorm() * x.col(i).norm()) * x.col(i);
                view(gradients[i]).col(kPlanets + i) = x.col(kPlanets + i);
              }
            }};
  }

  static void rates(double /*t*/, N_Vector y, double* values) {
    const State x = view(y);
    const Forces& forces = last_forces.emplace(x);
    for (int i = 0; i < kPlanets; ++i, values += kEach) {
      const Vector3d q = x.col(i), v = x.col(kPlanets + i), a = forces.perturbing.col(i);
      values[0] = v.dot(a);
      if constexpr (Also != Kept::kEnergy) {
        const Vector3d vector = Also == Kept::kAngularMomentum
                                    ? q.cross(a)
                                    : Vector3d(a.cross(q.cross(v)) + v.cross(q.cross(a)));
        values[1] = vector[0];
        values[2] = vector[1];
      }
    }
  }
};

// The final positions. `create` makes the integrator, and may attach the projector.
using Create = std::function<void*(N_Vector, std::optional<arkproj::Projector>&)>;

Planets integrate(long steps, const Create& create) {
  const examples::Context context;
  const std::vector<double> bodies = system::initial_state();
  const examples::Vector y(N_VNew_Serial(sunindextype{6} * kPlanets, context));
  view(y) << Planets(&bodies[3]), Planets(&bodies[3 * system::kBodies + 3]);
  std::optional<arkproj::Projector> projector;
  void* memory = create(y, projector);
  ERK(SetMaxNumSteps)(memory, -1);
  // Sums of such a step are exact, so the time gathers no round-off.
  ERK(SetFixedStep)(memory, std::ceil(0x1p20 * kDays / static_cast<double>(steps)) / 0x1p20);
  ERK(SetStopTime)(memory, kDays);
  double t = 0;
  try {
    projector ? projector->evolve(kDays, y, t) : ERK(Evolve)(memory, kDays, y, &t, ARK_NORMAL);
  } catch (const arkproj::Error&) {
    N_VConst(1e3, y);
  }
  ERK(Free)(&memory);
  return view(y).leftCols<kPlanets>();
}

Create plain(ARKODE_ERKTableID table, ARKRhsFn slope = rhs) {
  return [=](N_Vector y, std::optional<arkproj::Projector>&) {
    void* memory = ERKStepCreate(slope, 0, y, y->sunctx);
    ERKStepSetTableNum(memory, table);
    keep_plain(memory);
    return memory;
  };
}

template <Kept Also>
Create projected(ARKODE_ERKTableID table) {
  return [=](N_Vector y, std::optional<arkproj::Projector>& projector) {
    void* memory = plain(table, rhs_after_rates)(y, projector);
    arkproj::Options options;
    options.rates = Elements<Also>::rates;
    projector.emplace(Elements<Also>::invariants(), y->sunctx, options);
    projector->attach(arkproj::Stepper::kErkStep, memory, 0, y);
    return memory;
  };
}

#if ARKPROJ_HAS_RELAXATION
void* symplectic(N_Vector y, std::optional<arkproj::Projector>& /*projector*/) {
  const auto force = [](double, N_Vector x, N_Vector f, void*) {
    view(f).rightCols<kPlanets>() = Forces(view(x)).whole;
    return 0;
  };
  const auto velocity = [](double, N_Vector x, N_Vector f, void*) {
    view(f).leftCols<kPlanets>() = view(x).rightCols<kPlanets>();
    return 0;
  };
  void* memory = SPRKStepCreate(force, velocity, 0, y, y->sunctx);
  ARKodeSetOrder(memory, 10);
  return memory;
}
#endif

constexpr double kRung = 1.04;

// The worst of three rungs from here on, because a single count of steps can be lucky: the error of
// plain Verner 8 scatters by a factor of 10.
double assured_error(const PlanetRun& run, double steps) {
  double worst = 0;
  for (int k = 0; k < 3; ++k)
    worst = std::max(worst, run.error(std::lround(steps * std::pow(kRung, k))));
  return worst;
}

// The fewest steps, on a ladder of such rungs, that reach the goal.
long steps_for_goal(const PlanetRun& run) {
  const auto steps = [](int rung) { return 2000 * std::pow(kRung, rung); };
  int failing = 0;
  int passing = 110;
  while (passing - failing > 1) {
    const int middle = (failing + passing) / 2;
    (assured_error(run, steps(middle)) <= kGoal ? passing : failing) = middle;
  }
  return std::lround(steps(passing));
}

}  // namespace

std::vector<PlanetRun> planet_runs() {
  // Unprojected. Twice the steps change it by 2e-9 AU.
  const Planets reference = integrate(200000, plain(ARKODE_FEHLBERG_13_7_8));
  std::vector<PlanetRun> runs;
  const auto add = [&](const std::string& name, Kind kind, const Create& create) {
    runs.push_back({name, kind, [=](long steps) {
                      return (integrate(steps, create) - reference).colwise().norm().maxCoeff();
                    }});
  };
  std::vector<std::pair<std::string, ARKODE_ERKTableID>> tables{
      {"Fehlberg 8", ARKODE_FEHLBERG_13_7_8}};
#if ARKPROJ_HAS_RELAXATION
  tables.emplace_back("Verner 8", ARKODE_VERNER_13_7_8);
  tables.emplace_back("Verner 9", ARKODE_VERNER_16_8_9);
  add("SPRKStep 10", Kind::kSymplectic, symplectic);
#endif
  for (const auto& [name, table] : tables) {
    add("plain " + name, Kind::kPlain, plain(table));
    add("Kepler energies projected, " + name, Kind::kProjected, projected<Kept::kEnergy>(table));
  }
  const auto& [name, table] = tables.back();
  add("with angular momenta, " + name, Kind::kProjected, projected<Kept::kAngularMomentum>(table));
  add("with Laplace vectors, " + name, Kind::kProjected, projected<Kept::kLaplaceVector>(table));
  return runs;
}

void planets() {
  heading("The outer solar system, 2 million days, to an error of 1e-6 AU");
  const std::vector<PlanetRun> runs = planet_runs();
  std::vector<long> steps;
  std::vector<std::function<double()>> measures;
  for (const PlanetRun& run : runs) {
    const long count = steps.emplace_back(steps_for_goal(run));
    measures.emplace_back([&run, count] { return seconds([&] { run.error(count); }); });
  }
  const std::vector<double> times = best_of(7, measures);
  std::map<Kind, std::size_t> best;
  for (std::size_t k = 0; k < runs.size(); ++k) {
    std::printf("%-42s %7ld steps  error %.1e %8.1f ms\n", runs[k].name.c_str(), steps[k],
                runs[k].error(steps[k]), 1e3 * times[k]);
    std::size_t& fastest = best.try_emplace(runs[k].kind, k).first->second;
    if (times[k] < times[fastest]) fastest = k;
  }
  const double budget = times[best.at(Kind::kProjected)];
  const double plain_time = times[best.at(Kind::kPlain)];
  at_most("projected / the best plain table", budget / plain_time, 0.7);
  if (best.count(Kind::kSymplectic) > 0)
    ratio("projected / SPRKStep", budget / times[best.at(Kind::kSymplectic)]);
  const auto least_error = [&](Kind kind, double time) {
    double least = std::numeric_limits<double>::infinity();
    for (std::size_t k = 0; k < runs.size(); ++k) {
      const double affordable = static_cast<double>(steps[k]) * time / times[k];
      if (runs[k].kind == kind) least = std::min(least, assured_error(runs[k], affordable));
    }
    return least;
  };
  for (const auto& [name, time] : {std::pair("projected", budget), {"plain", plain_time}}) {
    at_least(std::string("plain error / projected, in the best ") + name + " run's time",
             least_error(Kind::kPlain, time) / least_error(Kind::kProjected, time), 100);
  }
}

}  // namespace benchmarks
