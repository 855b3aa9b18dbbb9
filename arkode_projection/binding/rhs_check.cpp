#include "arkode_projection/binding/rhs_check.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <optional>

#include "arkode_projection/failure.hpp"
#include "arkode_projection/invariants/tolerances.hpp"

namespace arkproj {
namespace {

// Of the user's function with one step of the integrator.
struct Comparison {
  // The relative difference from the integrator's y', if that is beyond doubt.
  std::optional<double> find_mismatch();
  std::optional<double> with_step(double solver_error);
  double solver_error(N_Vector weights) const;

  void evaluate(double t, N_Vector v, N_Vector f) const { evaluate_rhs(tools, rhs, t, v, f); }
  double square(N_Vector v) const { return tools.space.dot(v, v); }
  template <std::size_t Count>
  std::array<double, Count> norms(std::array<double, Count> squares) const {
    tools.consensus.share(squares.data(), Count);
    tools.consensus.agree();
    for (double& value : squares) value = std::sqrt(value);
    return squares;
  }

  const Toolkit& tools;
  const Integrator& integrator;
  const RhsFn& rhs;
  double start, h, end;
  N_Vector x, y;
  const std::array<Borrowed, 3>& work;
};

// The integrator's solves, those with a mass matrix too, are only as good as its tolerances.
double Comparison::solver_error(N_Vector weights) const {
  if (integrator.stepper() == Stepper::kErkStep || !integrator.error_weights(weights) ||
      !(max_norm(weights) > kLeastWeight)) {
    return 0;
  }
  N_VInv(weights, weights);
  return std::sqrt(dot_product(weights, weights));
}

std::optional<double> Comparison::find_mismatch() {
  const auto& [ours, theirs, miss] = work;
  const double error = solver_error(miss);
  // Ours goes first, while anything that the integrator has prepared belongs to another state.
  evaluate(start, x, ours);
  if (!integrator.slope(start, x, theirs)) return with_step(error);
  tools.space.add(1, ours, -1, theirs, miss);
  const auto [state, first, second, difference] =
      norms<4>({square(x), square(ours), square(theirs), square(miss)});
  const double size = std::max(first, second);
  const double noise = (error + kRhsRoundOff * state) / std::abs(h) + kRhsRoundOff * size;
  return difference > noise ? std::optional(difference / size) : std::nullopt;
}

// The mean slope of a consistent step differs from the trapezoidal rule's by at most half of what
// the slope varies along it, unless the difference lies in a stiff direction.
std::optional<double> Comparison::with_step(double solver_error) {
  VectorSpace& space = tools.space;
  const auto& [mean, slope, point] = work;
  const double middle = start + h / 2;
  evaluate(end, y, slope);
  space.add(1, slope, -1, mean, point);
  const double squared_change = square(point);
  space.add(0.5, mean, 0.5, slope, mean);
  const double squared_size = square(mean);

  space.add(0.5, x, 0.5, y, point);
  evaluate(middle, point, slope);
  space.add(1, slope, -1, mean, point);
  N_Vector miss = mean;
  space.add(1, mean, -1 / h, y, miss);
  space.add(1, miss, 1 / h, x, miss);
  const auto [state, size, change, bend, difference] =
      norms<5>({square(x), squared_size, squared_change, square(point), square(miss)});
  const double noise = (solver_error + kRhsRoundOff * state) / std::abs(h);
  if (!(difference > 0.75 * change + 2 * bend + noise)) return std::nullopt;

  space.add(0.5, x, 0.5, y, point);
  space.add(1, point, h, miss, point);
  N_Vector response = miss;
  evaluate(middle, point, response);
  space.add(1, response, -1, slope, response);
  const bool stiff = !(norms<1>({square(response)})[0] <= difference);
  return stiff ? std::nullopt : std::optional(difference / std::max(size, difference));
}

}  // namespace

void RhsCheck::run(const Toolkit& tools, const Iterate& x, double h, double t, N_Vector y) {
  if (!looks_.due()) return looks_.skip();
  std::optional<double> mismatch;
  try {
    const std::array work{tools.space.borrow(), tools.space.borrow(), tools.space.borrow()};
    mismatch =
        Comparison{tools, integrator_, rhs_, x.time(), h, t, x.state(), y, work}.find_mismatch();
  } catch (const Error& error) {
    // The predictor of a stiff problem may lie outside the function's domain.
    if (!error.recoverable()) throw;
  }
  if (!mismatch) return looks_.note_look();
  fail(ARKPROJ_ILL_INPUT, "the rhs function is not the y' that ARKODE integrates: they differ by ",
       *mismatch, " of their size. It must be whole, include the inverse of a mass matrix, and ",
       "depend on t and y alone");
}

}  // namespace arkproj
