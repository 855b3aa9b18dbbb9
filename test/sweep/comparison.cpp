#include "test/sweep/comparison.hpp"

#include "test/support/steppers.hpp"

namespace sweep {
namespace {

constexpr int kOutputs = 7;
constexpr long kMostSteps = 2000000;

using support::Context;
using support::Vector;

template <class Evolve>
Trajectory follow(const Problem& problem, const State& units, N_Vector y, Evolve evolve) {
  Trajectory run{{problem.model.start}, "", {}};
  try {
    for (int k = 1; k <= kOutputs; ++k) {
      examples::require_success(evolve(problem.end * k / kOutputs), "Evolve");
      State& state = run.states.emplace_back(support::elements(y));
      for (std::size_t i = 0; i < units.size(); ++i) state[i] /= units[i];
    }
  } catch (const std::runtime_error& error) {
    run.failure = error.what();
  }
  return run;
}

// One step at a time, each after a reset.
int evolve_with_resets(arkproj::Projector& projector, double tout, N_Vector y) {
  double t = projector.last_good_state(y);
  while (t < tout) {
    projector.reset(t, y, arkproj::Targets::kKeep);
    projector.evolve(2 * tout, y, t, ARK_ONE_STEP);
  }
  projector.dense_output(tout, y);
  return 0;
}

Trajectory follow_projected(const Problem& problem, const Model& model, const Setting& setting,
                            arkproj::Options options, arkproj::Stepper stepper, void* memory,
                            N_Vector y) {
  // Before 7.2, the integrator cannot give the slope that a first step's metric takes.
  if (!SUNDIALS_AT_LEAST(7, 2)) options.rhs = model.rhs;
  arkproj::Projector projector(
      (setting.differences ? support::without_gradients(model) : model).invariants, y->sunctx,
      options);
  projector.attach(stepper, memory, 0, y);
  double t = 0;
  Trajectory run = follow(problem, setting.units, y, [&](double tout) {
    return setting.resets ? evolve_with_resets(projector, tout, y) : projector.evolve(tout, y, t);
  });
  run.summary = projector.summary();
  return run;
}

}  // namespace

std::vector<Problem> all_problems() {
  std::vector<Problem> problems;
  for (const auto group : {kinetics, orbits, mechanics}) {
    for (Problem& problem : group()) problems.push_back(std::move(problem));
  }
  return problems;
}

Problem problem_named(const std::string& name) {
  for (const Problem& problem : all_problems()) {
    if (problem.name == name) return problem;
  }
  throw std::invalid_argument("no problem " + name);
}

State draw_units(const Problem& problem, std::mt19937& random) {
  State units = problem.model.start;
  for (double& unit : units) unit = std::pow(10, support::draw(random, -6, 6));
  return units;
}

Model in_units(const Model& model, const State& units) {
  if (units.empty()) return model;
  struct Space {
    explicit Space(const State& values)
        : units(examples::serial_vector(values, context)), natural(N_VClone(units)) {}
    Context context;
    Vector units, natural;
  };
  const auto space = std::make_shared<Space>(units);
  const auto natural = [=](N_Vector y) -> N_Vector {
    N_VDiv(y, space->units, space->natural);
    return space->natural;
  };
  Model scaled = model;
  scaled.rhs = [=](double t, N_Vector y, N_Vector f) {
    const int status = model.rhs(t, natural(y), f);
    N_VProd(f, space->units, f);
    return status;
  };
  scaled.invariants.values = [=](double t, N_Vector y, double* values) {
    return model.invariants.values(t, natural(y), values);
  };
  if (model.invariants.gradients) {
    scaled.invariants.gradients = [=](double t, N_Vector y, N_Vector* gradients) {
      const int status = model.invariants.gradients(t, natural(y), gradients);
      for (int m = 0; m < model.invariants.count; ++m)
        N_VDiv(gradients[m], space->units, gradients[m]);
      return status;
    };
  }
  for (std::size_t i = 0; i < units.size(); ++i) scaled.start[i] *= units[i];
  return scaled;
}

Trajectory integrate(const Problem& problem, const Setting& setting,
                     const std::optional<arkproj::Options>& options) {
  const Context context;
  const Model model = in_units(problem.model, setting.units);
  const Vector y = examples::serial_vector(model.start, context);
  const Vector absolute = examples::serial_vector(
      setting.units.empty() ? State(model.start.size(), 1.0) : setting.units, context);
  N_VScale(setting.absolute, absolute, absolute);
  double t = 0;
  if (problem.fixed_steps == kStiff || setting.implicit) {
    const support::ArkStep ark(nullptr, model.rhs, y, context);
    ARK(SVtolerances)(ark, setting.relative, absolute);
    ARK(SetMaxNumSteps)(ark, kMostSteps);
    ARK(SetMaxErrTestFails)(ark, 30);
    if (setting.order > 0) ARK(SetOrder)(ark, setting.order);
    if (options)
      return follow_projected(problem, model, setting, *options, arkproj::Stepper::kArkStep, ark,
                              y);
    return follow(problem, setting.units, y,
                  [&](double tout) { return ARK(Evolve)(ark, tout, y, &t, ARK_NORMAL); });
  }
  const examples::ErkStep erk(model.rhs, y, context);
  ERK(SetMaxNumSteps)(erk, kMostSteps);
  if (setting.order > 0) ERK(SetOrder)(erk, setting.order);
  if (setting.fixed_steps > 0) {
    ERK(SetFixedStep)(erk, problem.end / setting.fixed_steps);
  } else {
    ERK(SVtolerances)(erk, setting.relative, absolute);
  }
  if (options)
    return follow_projected(problem, model, setting, *options, arkproj::Stepper::kErkStep, erk, y);
  // Without a hook, 6.4.1 reuses a last stage that is not the step's result.
  if (SUNDIALS_VERSION_MAJOR < 7)
    ERK(SetPostprocessStepFn)(erk, [](double, N_Vector, void*) { return 0; });
  return follow(problem, setting.units, y,
                [&](double tout) { return ERK(Evolve)(erk, tout, y, &t, ARK_NORMAL); });
}

Trajectory reference_for(const Problem& problem) {
  const bool stiff = problem.fixed_steps == kStiff;
  const double tolerance = stiff ? 1e-10 : 1e-14;
  return integrate(problem,
                   {tolerance, tolerance * problem.absolute_share, 0, false, stiff ? 4 : 5});
}

double error_of(const Problem& problem, const Trajectory& run, const Trajectory& reference) {
  const auto observe = [&](const State& y) { return problem.observe ? problem.observe(y) : y; };
  State errors(observe(problem.model.start).size(), 0.0);
  State sizes = errors;
  for (std::size_t k = 0; k < run.states.size(); ++k) {
    const State found = observe(run.states[k]);
    const State expected = observe(reference.states.at(k));
    for (std::size_t i = 0; i < errors.size(); ++i) {
      if (!std::isfinite(found[i])) return std::numeric_limits<double>::infinity();
      errors[i] = std::max(errors[i], std::abs(found[i] - expected[i]));
      sizes[i] = std::max(sizes[i], std::abs(expected[i]));
    }
  }
  double largest = 0;
  for (std::size_t i = 0; i < errors.size(); ++i)
    largest = std::max(largest, errors[i] / (sizes[i] + problem.absolute_share));
  return largest;
}

double defect_of(const Problem& problem, const Trajectory& run) {
  const arkproj::Invariants& invariants = problem.model.invariants;
  const Context context;
  std::vector<Vector> owners;
  std::vector<N_Vector> gradients(invariants.count);
  for (N_Vector& gradient : gradients)
    gradient = owners.emplace_back(examples::serial_vector(problem.model.start, context));
  State targets, values(invariants.count), defects(invariants.count), scales(invariants.count);
  for (const State& state : run.states) {
    const Vector y = examples::serial_vector(state, context);
    invariants.values(0, y, values.data());
    invariants.gradients(0, y, gradients.data());
    if (targets.empty()) targets = values;
    for (int m = 0; m < invariants.count; ++m) {
      // At rest, all terms of a constraint on the velocities are round-off.
      const double at_rest =
          std::numeric_limits<double>::epsilon() * N_VL1Norm(gradients[m]) * N_VMaxNorm(y);
      N_VProd(gradients[m], y, gradients[m]);
      scales[m] = std::max({scales[m], std::abs(targets[m]), N_VL1Norm(gradients[m]), at_rest});
      defects[m] = std::max(defects[m], std::abs(values[m] - targets[m]));
    }
  }
  double largest = 0;
  for (int m = 0; m < invariants.count; ++m)
    largest = std::max(largest, defects[m] > 0 ? defects[m] / scales[m] : 0);
  return largest;
}

}  // namespace sweep
