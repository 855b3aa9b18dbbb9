#include "arkode_projection/methods/fixed_projection.hpp"

#include <nvector/nvector_serial.h>

#include "arkode_projection/methods/method_rules.hpp"

namespace arkproj {
namespace {

constexpr int kFrozenCorrections = 8;

DirectionFn own_function(const DirectionChoice& direction) {
  const auto* own = std::get_if<UserDirection>(&direction);
  return own != nullptr ? own->function : nullptr;
}

}  // namespace

FixedProjection::FixedProjection(Problem problem, Manifold& manifold, ConservationGuard& guard,
                                 RepeatedProjection& repeated, const Options& options)
    : problem_(problem),
      manifold_(manifold),
      guard_(guard),
      repeated_(repeated),
      from_start_(is(options.direction, Direction::kB)),
      own_direction_(own_function(options.direction)),
      along_predictor_(!from_start_ && !own_direction_),
      system_(problem, manifold),
      solver_(
          system_, Vector(N_VNew_Serial(problem.count(), problem.context)),
          solver_settings(options, kinsol_adapters::Linearization::kSystem, kFrozenCorrections)) {}

Outcome FixedProjection::advance(const Step& step, N_Vector z) {
  manifold_.measure(step.end, step.y);
  // The other directions need a reduction for their Jacobian, so among ranks they forgo this one.
  const bool may_skip_early = along_predictor_ || !problem_.space.distributed();
  const double old_error = may_skip_early ? manifold_.error() : 0;
  if (may_skip_early && passes_old_tolerance(step, old_error, z)) return {};

  linearize(step, old_error, z);
  const double error = manifold_.error();
  guard_.judge(step, own_direction_ ? old_error : error, z);
  if (error > 1) return solve(step, error, z);
  problem_.space.copy(step.y, z);
  return {};
}

// Saves the gradients of a step that needs no correction, while the state keeps its size.
bool FixedProjection::passes_old_tolerance(const Step& step, double error, N_Vector z) {
  const bool candidate = error <= 1 && steps_on_old_tolerance_ < kMostStepsOnOldTolerance;
  if (!candidate && !problem_.space.distributed()) return false;
  const bool needs_norm = candidate || !problem_.space.sums_are_local();
  const double square =
      problem_.consensus.total(needs_norm ? problem_.space.copy_and_square(step.y, z) : 0);
  ++steps_on_old_tolerance_;
  return candidate && square <= 2 * squared_norm_at_tolerance_ &&
         2 * square >= squared_norm_at_tolerance_;
}

void FixedProjection::linearize(const Step& step, double agreed_error, N_Vector work) {
  Linearization& linearization = manifold_.linearization();
  steps_on_old_tolerance_ = kMostStepsOnOldTolerance;
  linearization.evaluate(from_start_ ? step.start : step.end, from_start_ ? step.x : step.y,
                         step.y);
  guard_.prepare(step, agreed_error, work);
  if (own_direction_) {
    N_Vector* columns = linearization.gradients().columns();
    problem_.consensus.call(Role::kDirection, own_direction_, step.start, step.h, step.x, step.y,
                            step.y, columns);
    for (int m = 0; m < problem_.count(); ++m) {
      problem_.consensus.check_finite(Role::kDirection, columns[m]);
    }
    linearization.measure_directions();
  }
  manifold_.finish_linearization();
  steps_on_old_tolerance_ = 0;
  squared_norm_at_tolerance_ = linearization.squared_state_norm();
}

void FixedProjection::prepare_jacobian(const Step& step, N_Vector z) {
  Linearization& linearization = manifold_.linearization();
  system_.begin(step, z);
  if (linearization.reuse_factors(manifold_.tolerance())) {
    const bool fast = system_.try_old_factors();
    linearization.report_reuse(fast);
    if (fast) return;
  }
  manifold_.factor(Independence::kClear);
  if (!along_predictor_) system_.refresh_jacobian();
}

// Where the terms of an invariant all but vanish at y, its tolerance there is too tight for z.
bool FixedProjection::holds_at_own_scale(const Step& step, N_Vector z) {
  if (!system_.moved()) return false;
  manifold_.linearize(step.end, z);
  return manifold_.error() <= 1;
}

Outcome FixedProjection::solve(const Step& step, double error, N_Vector z) {
  prepare_jacobian(step, z);
  kinsol_adapters::Result result = system_.solve_with(solver_, problem_.summary);
  if (!result.converged && !manifold_.linearization().degenerate()) {
    system_.rethrow_refusal();
    if (!holds_at_own_scale(step, z)) manifold_.fail_to_converge();
    result.converged = true;
  }
  if (!result.converged || !system_.moved()) problem_.space.copy(step.y, z);

  Outcome outcome;
  outcome.corrected = system_.moved();
  outcome.squared_correction = system_.squared_correction();
  // Curvature alone does not slow down so small a correction.
  outcome.noisy = result.iterations > 4 && error < 1e10;
  if (result.converged && (manifold_.excess() <= 1 || !manifold_.linearization().degenerate())) {
    return outcome;
  }
  repeated_.finish_step(step.end, z, manifold_);
  outcome.corrected = outcome.degenerate = true;
  outcome.squared_correction = squared_distance(problem_, z, step.y);
  return outcome;
}

void FixedProjection::get_multipliers(double* multipliers) const {
  const std::vector<double>& solved = system_.multipliers();
  for (std::size_t m = 0; m < solved.size(); ++m) multipliers[m] = solved[m];
}

}  // namespace arkproj
