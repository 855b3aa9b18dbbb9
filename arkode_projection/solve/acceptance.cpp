#include "arkode_projection/solve/acceptance.hpp"

#include "arkode_projection/failure.hpp"

namespace arkproj {
namespace {

// An invariant's scale can change while the state's size does not.
constexpr int kMostStepsOnOldTolerances = 16;
// Stiff terms and difference gradients leave this relative residual.
constexpr double kRelativeNoise = 1e-10;
// Keeps the squares of acceptable residuals from underflowing.
constexpr double kLeastSize = 1e-140;
// Whatever the invariants' round-off explains, the error stays this far below the step's move.
constexpr double kShareOfMove = 1e-3;

}  // namespace

Acceptance::Acceptance(Geometry geometry, SignConstraints& signs, const Options& options)
    : geometry_(geometry),
      signs_(signs),
      traits_(options),
      relative_(std::max(options.relative_tolerance, 2 * kEpsilon)) {
  distrust_old_tolerances();
  DifferenceGradient* differences = geometry.tools.invariants.differences();
  if (differences == nullptr || !traits_.enforces || traits_.has_multipliers) return;
  differences->resolve_finely(geometry.level.noise());
  driving_differences_ = differences;
}

void Acceptance::reject(int invariant, double defect, double tolerance) const {
  fail(ARKPROJ_CONV_FAIL, "the projection did not converge: invariant ", invariant, " is off by ",
       defect, " with a tolerance of ", tolerance,
       signs_.given() ? "; the sign constraints may keep it from its target" : "");
}

void Acceptance::distrust_old_tolerances() { steps_on_old_tolerances_ = kMostStepsOnOldTolerances; }

bool Acceptance::passes_old_tolerances(Iterate& y) {
  const Toolkit& tools = geometry_.tools;
  // Among ranks this sum shares a reduction with the invariants. Elsewhere it can wait.
  const bool shared = tools.space.sums_are_local();
  double square = shared ? tools.space.dot(y.state(), y.state()) : 0;
  tools.consensus.share(&square, 1);
  const bool close = needs_no_correction(geometry_.level.error(y), y);
  tools.consensus.agree();
  if (!close || steps_on_old_tolerances_++ >= kMostStepsOnOldTolerances) return false;
  if (!shared) square = tools.space.dot(y.state(), y.state());
  const double old_square = geometry_.level.squared_size();
  return square <= 2 * old_square && 2 * square >= old_square;
}

StateTolerance Acceptance::state_tolerance(const Step& step, const StepSizes& sizes) const {
  const double size = sizes.start + sizes.guess + kLeastSize;
  StateTolerance tolerance{relative_ * size, kRelativeNoise * size};
  if (!traits_.enforces) return tolerance;
  const double shift =
      step.metric.unit() * geometry_.linearization.noise_displacement(geometry_.level);
  // In a metric, that is only an upper bound.
  const double most = step.metric.mobility() != nullptr ? 4 * tolerance.aim : shift;
  if (traits_.has_multipliers) tolerance.aim += std::min(shift, most);
  tolerance.noise += std::min(16 * shift, kShareOfMove * sizes.move);
  if (driving_differences_)
    tolerance.noise += 4 * driving_differences_->relative_noise() * sizes.move;
  return tolerance;
}

}  // namespace arkproj
