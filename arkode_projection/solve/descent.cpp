#include "arkode_projection/solve/descent.hpp"

#include <cmath>
#include <utility>

namespace arkproj {
namespace {

// So many slow passes mean that no solution is near.
constexpr int kMostSlowPasses = 10;
// A defect, relative to its scale.
constexpr double kFar = 1e-3;

}  // namespace

Descent::Descent(Toolkit tools, Linearization& linearization, SignConstraints& signs,
                 int most_passes)
    : tools_(tools),
      linearization_(linearization),
      signs_(signs),
      line_search_(tools, linearization, signs),
      trust_region_(tools, linearization, signs),
      most_passes_(most_passes),
      unpinned_(signs.given() ? tools.space.make() : Vector()) {
  defects_.reserve(tools.count());
}

// A nearly dependent invariant waits for the others: until they are met, its own defect is mostly
// their curvature, which a tiny pivot would turn into a long step. But if the passes have stalled,
// the others are only handing its defect around.
bool Descent::factor(Iterate& z, const LevelSet& level, bool stalled) {
  const double* defects = level.defects(z, defects_);
  linearization_.factor(z.values().data(), level, Independence::kClear);
  const double firm_error = linearization_.error(defects);
  bool needs_weak = false;
  for (int m = 0; m < tools_.count(); ++m) {
    if (linearization_.weights()[m] > 0) continue;
    const bool real = std::abs(defects[m]) > kRealDefect * level.tolerance(m);
    needs_weak = needs_weak || (firm_error <= kRealDefect ? real : stalled);
  }
  return (needs_weak && linearization_.factor_weak(z, defects, level)) || firm_error > 1;
}

bool Descent::is_far(Iterate& z, const LevelSet& level) const {
  for (int m = 0; m < tools_.count(); ++m) {
    const double defect = std::abs(level.defect(z, m));
    if (defect > kFar * level.scale(m) && defect > level.tolerance(m)) return true;
  }
  return false;
}

Move Descent::step(Iterate& z, const LevelSet& level, N_Vector mobility) {
  return is_far(z, level) ? trust_region_.run(z, level, mobility)
                          : line_search_.run(z, level, mobility);
}

Move Descent::take_pass(Iterate& z, LevelSet& level, N_Vector mobility, bool stalled) {
  if (!factor(z, level, stalled)) return {};
  if (!signs_.given()) return step(z, level, mobility);
  if (mobility == nullptr) {
    N_VConst(1, unpinned_);
  } else {
    tools_.space.copy(mobility, unpinned_);
  }
  while (line_search_.pin_blocked(z, level, unpinned_)) {
    linearization_.evaluate(z, z, unpinned_);
    linearization_.fit(level);
    if (!factor(z, level, stalled)) return {};
  }
  return step(z, level, unpinned_);
}

bool Descent::run(Iterate& z, LevelSet& level, N_Vector mobility, double leash) {
  if (!signs_.admit(z.state())) signs_.clamp(z.move(z.time()));
  z.values();
  trust_region_.reset();
  double last_error = std::numeric_limits<double>::infinity();
  for (int pass = 0, slow_passes = 0; pass < most_passes_ && slow_passes < kMostSlowPasses;
       ++pass) {
    linearization_.evaluate(z, z, mobility);
    linearization_.fit(level);
    const double error = level.error(z);
    if (error <= 1) break;
    const bool stalled = error > 0.5 * std::exchange(last_error, error);
    const Move move = take_pass(z, level, mobility, stalled);
    if (move.length == 0 && (stalled || error <= kLoosestDefect)) break;
    slow_passes += move.slow ? 1 : 0;
    leash -= move.length;
    if (leash < 0) return false;
    // z carries the round-off of where it came from, so those tolerances serve unless it came far.
    if (level.error(z) <= 1 && 4 * move.length * move.length <= level.squared_size()) break;
  }
  return true;
}

}  // namespace arkproj
