#include "arkode_projection/solve/inquiry.hpp"

#include <cmath>
#include <utility>

#include "arkode_projection/failure.hpp"

namespace arkproj {
namespace {

// Shares of a step. What changes within the first is a jump.
constexpr double kInstant = 1e-6;
// Over the second, a difference has little truncation and little round-off.
constexpr double kNudge = 1.0 / 256;

}  // namespace

Error describe(const Jump& jump, int invariant) {
  return {
      ARKPROJ_NOT_CONSERVED,
      join("invariant ", invariant, " jumps by ", jump.size, " at t = ", jump.time,
           ". A jump needs ARKProjReset, with the parameter changed between two calls and not by "
           "a test of t. An angle must stay away from its cut")};
}

Inquiry::Inquiry(Geometry& geometry)
    : geometry_(geometry), tools_(geometry.tools), yardsticks_(tools_.count()), jumps_(tools_) {
  for (auto* array : {&drift_, &values_}) array->reserve(tools_.count());
}

const Yardsticks& Inquiry::yardsticks() {
  if (measured_) return yardsticks_;
  geometry_.linearization.gradients().evaluate(step_->end(), step_->y);
  measure(tools_.space.borrow());
  tools_.consensus.agree();
  return yardsticks_;
}

std::optional<Jump> Inquiry::jump(const Iterate& from, const Iterate& to, int m, double defect) {
  const std::optional<Jump> found =
      jumps_.find({from.time(), from.state(), to.time(), to.state()}, from.values().data(), m,
                  std::abs(defect) / 4, kInstant);
  const double share = found ? std::abs(found->size / defect) : 0;
  return share > 0.25 && share < 4 ? found : std::nullopt;
}

// The trapezoidal rule. Both ends are projected states, because a constraint may be conserved only
// where the others hold.
const double* Inquiry::drift() {
  if (!std::exchange(asked_for_drift_, true)) {
    drift_.assign(tools_.count(), 0.0);
    try {
      if (!add_drift(step_->x, kNudge) || !add_drift(*z_, -kNudge)) drift_.clear();
    } catch (const Error& error) {
      if (!error.recoverable()) throw;
      drift_.clear();
    }
  }
  return drift_.empty() ? nullptr : drift_.data();
}

// A difference along the flow needs no exact gradient, and includes the dependence on t. It points
// into the step, because the invariants may be undefined outside.
bool Inquiry::add_drift(const Iterate& end, double inward) {
  const Borrowed slope = tools_.space.borrow();
  const Borrowed point = tools_.space.borrow();
  const SlopeFn* ode = step_->origin.slope;
  if (ode == nullptr || !(*ode)(end.time(), end.state(), slope)) return false;
  values_.resize(tools_.count());
  for (const auto& [nudge, weight] : {std::pair{inward, 1.0}, {2 * inward, -0.5}}) {
    tools_.space.add(1, end.state(), nudge * step_->h, slope, point);
    tools_.invariants.values(end.time() + nudge * step_->h, point, values_.data());
    for (std::size_t m = 0; m < drift_.size(); ++m)
      drift_[m] += weight * (values_[m] - end.values()[m]) / nudge;
  }
  tools_.consensus.agree();
  return true;
}

}  // namespace arkproj
