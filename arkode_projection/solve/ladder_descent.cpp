// The rungs of the ladder that leave the method's own equation.
#include <cmath>

#include "arkode_projection/failure.hpp"
#include "arkode_projection/solve/ladder.hpp"

namespace arkproj {
namespace {

// A named method's solution may be moved by this many times its noise.
constexpr double kLeash = 4;

[[noreturn]] void fail_to_solve(const Attempt& attempt) {
  if (attempt.refusal) throw Error(*attempt.refusal);
  fail(ARKPROJ_CONV_FAIL, "the equations of the step did not converge in ", attempt.iterations,
       " iterations");
}

}  // namespace

// Descent departs from the method. It may do so where the user has named no direction, where the
// gradients define none, and where the method's result has a wrong sign.
Outcome Ladder::descend(const Step& step, StepSizes sizes, Attempt attempt, Iterate& z,
                        Outcome outcome) {
  if (!attempt.converged && traits_.replaces_step) fail_to_solve(attempt);
  const bool degenerate =
      (tools_.count() > 1 || traits_.fixed_direction) && linearization_.degenerate();
  const bool bounded = attempt.converged ? !signs_.admit(z.state()) : signs_.given();
  if (degenerate || bounded || traits_.default_direction) {
    const bool goes_on = traits_.replaces_step || (attempt.converged && !bounded);
    try {
      settle(goes_on ? z : step.y, step.x.state(), level_, z);
    } catch (const Error& error) {
      if (error.flag() == ARKPROJ_CONV_FAIL && attempt.refusal) fail_to_solve(attempt);
      throw;
    }
  } else {
    repair_noise(step, sizes, attempt, z);
  }
  outcome.corrected = z.stamp() != step.y.stamp();
  outcome.degenerate = degenerate;
  outcome.squared_correction = squared_distance(tools_, z.state(), step.y.state());
  return outcome;
}

void Ladder::repair_noise(const Step& step, StepSizes sizes, const Attempt& attempt, Iterate& z) {
  // With a fixed direction every iterate meets the equation for z, converged or not.
  if (attempt.refusal || !(attempt.converged || traits_.fixed_direction)) fail_to_solve(attempt);
  const int worst = level_.worst(z);
  const double defect = level_.defect(z, worst);
  const double tolerance = level_.tolerance(worst);
  if (traits_.fixed_direction) sizes = {0, std::sqrt(level_.squared_size()), 0};
  const double leash = kLeash * acceptance_.state_tolerance(step, sizes).noise;
  if (descent_.run(z, level_, metric_.mobility(), leash) && acceptance_.accepts(level_, z)) return;
  if (!attempt.converged) acceptance_.reject(worst, defect, tolerance);
  fail(ARKPROJ_CONV_FAIL, "the solved step misses invariant ", worst, " by ", defect,
       uses_discrete_gradient(traits_.method) ? ": the discrete gradient does not meet its identity"
                                              : "");
}

bool Ladder::descends(const Iterate& origin, LevelSet& level, Iterate& z) {
  z.assign(origin);
  descent_.run(z, level, metric_.mobility());
  return acceptance_.accepts(level, z);
}

void Ladder::settle(const Iterate& origin, N_Vector neighbour, LevelSet& level, Iterate& z) {
  if (&origin == &z && !metric_.constant()) {
    const Borrowed copy = tools_.space.borrow();
    saved_origin_.view(z.time(), copy);
    saved_origin_.assign(z);
    return settle(saved_origin_, neighbour, level, z);
  }
  if (descends(origin, level, z)) return;
  const bool near = !descent_.is_far(z, level);
  if (near && metric_.make_relative(neighbour, origin.state()) && descends(origin, level, z))
    return;
  if (metric_.can_flatten()) {
    metric_.flatten();
    if (descends(origin, level, z)) return;
  }
  const int worst = level.worst(z);
  acceptance_.reject(worst, level.defect(z, worst), level.tolerance(worst));
}

}  // namespace arkproj
