#include "arkode_projection/solve/descent.hpp"

#include <cmath>
#include <utility>

#include "arkode_projection/failure.hpp"
#include "arkode_projection/solve/judge.hpp"

namespace arkproj {
namespace {

// So many slow passes mean that no solution is near.
constexpr int kMostSlowPasses = 10;

}  // namespace

Descent::Descent(Geometry& geometry, SignConstraints& signs, int most_passes)
    : geometry_(geometry),
      tools_(geometry.tools),
      level_(geometry.level),
      linearization_(geometry.linearization),
      signs_(signs),
      line_search_(tools_, linearization_, signs),
      trust_region_(tools_, linearization_, signs),
      most_passes_(most_passes),
      unpinned_(signs.given() ? tools_.space.make() : Vector()),
      saved_origin_(tools_) {
  for (auto* array : {&defects_, &sensitivities_}) array->reserve(tools_.count());
}

// A nearly dependent invariant waits for the others: until they are met, its own defect is mostly
// their curvature, which a tiny pivot would turn into a long step. But if the passes have stalled,
// the others are only handing its defect around.
bool Descent::factor(const Iterate& z, bool stalled) {
  const double* defects = level_.defects(z, defects_);
  linearization_.factor(z.values().data(), level_, Independence::kClear);
  const double firm_error = linearization_.error(defects);
  bool needs_weak = false;
  for (int m = 0; m < tools_.count(); ++m) {
    if (linearization_.weights()[m] > 0) continue;
    const bool real = std::abs(defects[m]) > kRealDefect * level_.tolerance(m);
    needs_weak = needs_weak || (firm_error <= kRealDefect ? real : stalled);
  }
  return (needs_weak && linearization_.factor_weak(z, defects, level_)) ||
         judge(firm_error) != Grade::kGood;
}

bool Descent::is_far(const Iterate& z) const {
  for (int m = 0; m < tools_.count(); ++m) {
    const double defect = std::abs(level_.defect(z, m));
    if (defect > kFarDefect * level_.scale(m) && defect > level_.tolerance(m)) return true;
  }
  return false;
}

// Both limit a move by the state's 2-norm. A unit-free run does without that, or else counts it.
Move Descent::step(Iterate& z, N_Vector mobility) {
  const bool unit_free = geometry_.metric.is_unit_free();
  if (!is_far(z)) return line_search_.run(z, level_, mobility, !unit_free);
  if (unit_free && !std::exchange(used_units_, true)) ++tools_.summary.metric_fallbacks;
  return trust_region_.run(z, level_, mobility);
}

Move Descent::take_pass(Iterate& z, bool stalled) {
  N_Vector mobility = geometry_.metric.mobility();
  if (!factor(z, stalled)) return {};
  if (!signs_.given()) return step(z, mobility);
  if (mobility == nullptr) {
    N_VConst(1, unpinned_);
  } else {
    tools_.space.copy(mobility, unpinned_);
  }
  while (line_search_.pin_blocked(z, level_, unpinned_)) {
    geometry_.linearize(z, unpinned_);
    if (!factor(z, stalled)) return {};
  }
  return step(z, unpinned_);
}

// z carries the round-off of where it came from. If an invariant's terms have all but vanished in
// one short move, its old tolerance therefore stands. The new one would recede with every pass.
double Descent::linearize(const Iterate& z, bool came_far) {
  geometry_.linearize(z, geometry_.metric.mobility());
  sensitivities_.resize(tools_.count());
  const double* found = linearization_.sensitivities();
  for (double& kept : sensitivities_) {
    if (came_far || *found >= kFarDefect * kept) kept = *found;
    ++found;
  }
  return geometry_.level.fit(sensitivities_.data(), level_.squared_size(), &z);
}

bool Descent::run(Iterate& z, double leash) {
  if (!signs_.admit(z.state())) signs_.clamp(z.move(z.time()));
  z.values();
  trust_region_.reset();
  used_units_ = false;
  bool came_far = true;
  double last_error = std::numeric_limits<double>::infinity();
  for (int pass = 0, slow_passes = 0; pass < most_passes_ && slow_passes < kMostSlowPasses;
       ++pass) {
    const double error = linearize(z, came_far);
    if (judge(error) == Grade::kGood) break;
    const bool stalled = error > 0.5 * std::exchange(last_error, error);
    const Move move = take_pass(z, stalled);
    if (move.length == 0 && (stalled || judge(error) == Grade::kImprovable)) break;
    slow_passes += move.slow ? 1 : 0;
    leash -= move.length;
    if (leash < 0) return false;
    came_far = geometry_.metric.is_unit_free()
                   ? used_units_
                   : 4 * move.length * move.length > level_.squared_size();
    if (!came_far && judge(level_.error(z)) == Grade::kGood) break;
  }
  return judge(level_.error(z), z, signs_) != Grade::kRejected;
}

void Descent::settle(const Iterate& origin, N_Vector neighbour, Iterate& z) {
  if (&origin == &z) {
    const Borrowed copy = tools_.space.borrow();
    saved_origin_.view(z.time(), copy);
    saved_origin_.assign(z);
    return settle(saved_origin_, neighbour, z);
  }
  const auto arrives = [&] {
    z.assign(origin);
    return run(z);
  };
  Metric& metric = geometry_.metric;
  if (arrives()) return;
  const bool relative = metric.follows_motion() || (!is_far(z) && metric.follows_the_state());
  tools_.summary.metric_fallbacks += relative || metric.can_flatten() ? 1 : 0;
  if (relative) {
    metric.make_relative(neighbour, origin.state());
    if (arrives()) return;
  }
  if (metric.can_flatten()) {
    metric.flatten();
    if (arrives()) return;
  }
  throw rejection(z);
}

Error Descent::rejection(const Iterate& z) const {
  const int m = level_.worst(z);
  return {ARKPROJ_CONV_FAIL,
          join("the projection did not converge: invariant ", m, " is off by ", level_.defect(z, m),
               " with a tolerance of ", level_.tolerance(m),
               signs_.given() ? "; the sign constraints may keep it from its target" : "")};
}

}  // namespace arkproj
