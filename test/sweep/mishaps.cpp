#include "test/sweep/mishaps.hpp"

namespace sweep {
namespace {

using support::Context;
using support::data;
using support::Vector;

State gradient_of(const arkproj::Invariants& invariants, int m, const State& state) {
  const Context context;
  std::vector<Vector> owners;
  std::vector<N_Vector> gradients(invariants.count);
  for (N_Vector& gradient : gradients)
    gradient = owners.emplace_back(examples::serial_vector(state, context));
  invariants.gradients(0, examples::serial_vector(state, context), gradients.data());
  return support::elements(gradients[m]);
}

}  // namespace

Problem with_jump(Problem problem, int m, double time, double share) {
  double scale = 0;
  for (const State& state : integrate(problem, {1e-6, 1e-6 * problem.absolute_share}).states) {
    const State gradient = gradient_of(problem.model.invariants, m, state);
    double sum = 0;
    for (std::size_t i = 0; i < state.size(); ++i) sum += std::abs(gradient[i] * state[i]);
    scale = std::max(scale, sum);
  }
  problem.model.invariants.values = [=, values = problem.model.invariants.values](
                                        double t, N_Vector y, double* found) {
    const int status = values(t, y, found);
    if (t > time) found[m] += share * scale;
    return status;
  };
  return problem;
}

Problem with_friction(Problem problem, double share) {
  problem.model.rhs = [rate = share / problem.end, rhs = problem.model.rhs](double t, N_Vector y,
                                                                            N_Vector f) {
    const int status = rhs(t, y, f);
    N_VLinearSum(1, f, -rate, y, f);
    return status;
  };
  return problem;
}

// Twice the invariant with that component held at its start, less the invariant itself.
Problem with_wrong_sign(Problem problem, int m, int i) {
  const arkproj::Invariants right = problem.model.invariants;
  const auto held = [i, start = problem.model.start](N_Vector y) {
    State state = support::elements(y);
    state[i] = start[i];
    return state;
  };
  problem.model.invariants.values = [=](double t, N_Vector y, double* found) {
    right.values(t, examples::serial_vector(held(y), y->sunctx), found);
    const double others = found[m];
    right.values(t, y, found);
    found[m] = 2 * others - found[m];
  };
  problem.model.invariants.gradients = [=](double t, N_Vector y, N_Vector* gradients) {
    State others = gradient_of(right, m, held(y));
    others[i] = 0;
    right.gradients(t, y, gradients);
    for (std::size_t k = 0; k < others.size(); ++k)
      data(gradients[m])[k] = 2 * others[k] - data(gradients[m])[k];
  };
  return problem;
}

}  // namespace sweep
