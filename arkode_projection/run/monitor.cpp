#include "arkode_projection/run/monitor.hpp"

#include <algorithm>
#include <cmath>

#include "arkode_projection/failure.hpp"
#include "arkode_projection/parts/method_traits.hpp"

namespace arkproj {
namespace {

// The evidence of consecutive steps adds up. One coarse step can look wrong; four in a row cannot.
constexpr int kConviction = 48;
constexpr int kStrong = 12;
// For steps that can miss their tolerances by far: very long ones, and implicit ones while their
// Jacobian is stale.
constexpr int kWeak = 1;
// A suspicious multiple of what the integrator's tolerances allow.
constexpr double kSuspiciousError = 15;
// A defect of this share of its limit may pass the limit in the next steps.
constexpr double kWorthWatching = 0.25;
// No defect of fewer tolerances surprises.
constexpr double kOrdinaryError = 10;
constexpr double kErrorMemory = 0.99;
// This bridges the steps at which the curvature term changes sign.
constexpr double kCurvatureMemory = 0.7;
// Shares of an invariant's scale that its terms move in a step. Loose tolerances allow steps so
// long that neither the curvature nor the error estimate holds.
constexpr double kShortStride = 0.1;
constexpr double kLongStride = 0.5;
// The share of the curvature term that an implicit step with a stale Jacobian can leave.
constexpr double kStaleJacobian = 0.3;

}  // namespace

Monitor::Monitor(const Options& options, sunindextype length)
    : enabled_(options.conservation_guard),
      trusts_predictor_(!MethodTraits(options).replaces_step),
      has_rates_(options.rates),
      length_(static_cast<double>(length)) {}

std::optional<Error> Monitor::judge(const History& history, const Step& step, const Report& report,
                                    Evidence& evidence) const {
  const Evidence& earlier = history.evidence();
  evidence.plan = earlier.plan;
  evidence.recent_error = earlier.recent_error;
  evidence.surprise = 0;
  evidence.suspects.clear();
  if (!earlier.suspects.empty() && !report.clean && report.yardsticks == nullptr)
    evidence.suspects = earlier.suspects;
  if (report.error) {
    evidence.surprise = *report.error / std::max(earlier.recent_error, kOrdinaryError);
    evidence.recent_error = std::max(*report.error, kErrorMemory * earlier.recent_error);
    if (report.yardsticks != nullptr) {
      if (std::optional<Error> conviction = look(history, step, report, evidence))
        return conviction;
    } else if (evidence.surprise > kSurprise || *report.error > earlier.plan.allowed_error) {
      evidence.plan.looks.hurry();
    } else {
      evidence.plan.looks.skip();
    }
  }
  if (report.failure) return report.failure;
  if (report.weighted_correction <= kLargestCorrection * report.weighted_defect ||
      *report.error <= kStepRoundOff) {
    return std::nullopt;
  }
  return Error(ARKPROJ_CONV_FAIL,
               join("the correction is ", report.weighted_correction,
                    " times what the integrator's tolerances allow; set weights that match the "
                    "components' units, or switch the conservation guard off"));
}

// Euler's defect equals the curvature term, and higher orders stay well below it. A linear
// invariant has no curvature, and only some methods keep it exactly.
Monitor::Limits Monitor::limits_of(const Origin& origin) const {
  const bool keeps_linear = trusts_predictor_ && origin.keeps_linear_invariants;
  const double motion = keeps_linear ? 1e-4 : 0.05;
  if (!trusts_predictor_ || origin.order < 2) return {3, motion};
  if (!keeps_linear) return {1.5, motion};
  return {origin.order == 2 ? 1 : 0.5, motion};
}

[[gnu::noinline]] std::optional<Error> Monitor::look(const History& history, const Step& step,
                                                     const Report& report,
                                                     Evidence& evidence) const {
  const Yardsticks& yardsticks = *report.yardsticks;
  const Limits limits = limits_of(step.origin);
  const std::vector<Evidence::Suspect>& suspects = history.evidence().suspects;
  auto next = suspects.begin();
  bool worth_watching = false;
  double& allowed_error = evidence.plan.allowed_error = Evidence::Plan().allowed_error;
  for (int m = 0; m < static_cast<int>(history.targets().size()); ++m) {
    if (!yardsticks.allowance.empty() && step.origin.adaptive) {
      const double allowed = yardsticks.allowance[m] * report.level->inverse(m);
      allowed_error = std::min(allowed_error, std::max(allowed, kStepRoundOff));
    }
    const bool known = next != suspects.end() && next->invariant == m;
    const Evidence::Suspect earlier = known ? *next++ : Evidence::Suspect{m, 0, 0};
    const double change = step.y.values()[m] - step.x.values()[m];
    const double expected = has_rates_ ? step.goal[m] - history.targets()[m] : 0;
    const Case found{
        m, std::abs(change - expected),
        std::max(std::abs(change - yardsticks.slope[m]), kCurvatureMemory * earlier.curvature)};
    // What passes the stricter limit passes the real one too.
    if (weigh(step, report, found, {kWorthWatching * limits.curvature, limits.motion}) == 0)
      continue;
    worth_watching = true;
    const int points = weigh(step, report, found, limits);
    if (points == 0) continue;
    evidence.suspects.push_back({m, earlier.points + points, found.curvature});
    if (earlier.points + points < kConviction) continue;
    return Error(ARKPROJ_NOT_CONSERVED,
                 join("the ODE does not conserve invariant ", m, ": one step changed it by ",
                      step.y.values()[m] - step.goal[m],
                      ", far more than the step's error explains. Check its formula",
                      has_rates_ ? " and its rate" : "",
                      " with ARKProjCheck, or switch the conservation guard off"));
  }
  evidence.plan.looks.note_look();
  if (worth_watching) evidence.plan.looks.hurry();
  return std::nullopt;
}

int Monitor::weigh(const Step& step, const Report& report, const Case& found,
                   const Limits& limits) const {
  const auto [m, defect, curvature] = found;
  const LevelSet& level = *report.level;
  const std::vector<double>& allowance = report.yardsticks->allowance;
  const double motion = report.yardsticks->motion[m];
  // At rest, the motion itself is the round-off of the forces.
  if (defect <= report.yardsticks->round_off[m] * std::sqrt(level.squared_size())) return 0;
  if (defect <= kStepRoundOff * level.tolerance(m)) return 0;
  // The step's end time is rounded too, which an invariant that depends on t feels.
  if (defect * std::abs(step.h) <= 8 * kEpsilon * std::abs(step.end()) * motion) return 0;
  if (!allowance.empty() && defect <= allowance[m]) return 0;
  const bool first_order = defect > limits.curvature * curvature && defect > limits.motion * motion;
  if (allowance.empty() || !step.origin.adaptive) return first_order ? kStrong : 0;

  const double stride = motion / level.scale(m);
  if (first_order && stride < kShortStride) return kStrong;
  // A root-mean-square norm lets one component exceed its tolerance by this factor.
  if (defect <= kSuspiciousError * allowance[m] * std::sqrt(length_)) return 0;
  const bool stale_jacobian = step.origin.implicit && defect < kStaleJacobian * curvature;
  return stale_jacobian || stride > kLongStride ? kWeak : kStrong;
}

}  // namespace arkproj
