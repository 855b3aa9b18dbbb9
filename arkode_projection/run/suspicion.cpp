#include "arkode_projection/run/suspicion.hpp"

#include <algorithm>
#include <cmath>

namespace arkproj {
namespace {

// A suspicious multiple of what the integrator's tolerances allow.
constexpr double kSuspiciousError = 15;
// Shares of its terms' motion by which a step may miss an invariant that has no curvature. Only
// some methods keep a linear one exactly.
constexpr double kExactShare = 1e-4;
constexpr double kInexactShare = 0.05;
// Shares of an invariant's scale that its terms move in a step. Loose tolerances allow steps so
// long that neither the curvature nor the error estimate holds.
constexpr double kShortStride = 0.1;
constexpr double kLongStride = 0.5;
// A shorter one counts as this, so that a slow drift is judged in the end.
constexpr double kLeastStride = 0.01;
// The share of the curvature term that an implicit step with a stale Jacobian can leave.
constexpr double kStaleJacobian = 0.3;

}  // namespace

// Euler's defect equals the curvature term, and higher orders stay well below it.
Suspicion::Suspicion(const Step& step, const Report& report, int count, double length,
                     bool trusts_predictor)
    : step_(step),
      report_(report),
      level_(*report.level),
      yardsticks_(report.inquiry->yardsticks()),
      length_(length),
      trusts_predictor_(trusts_predictor) {
  const int order = trusts_predictor ? step.origin.order : 1;
  const bool keeps_linear = trusts_predictor && step.origin.keeps_linear_invariants;
  motion_limit_ = keeps_linear ? kExactShare : kInexactShare;
  curvature_limit_ = order < 2 ? 3 : (!keeps_linear ? 1.5 : (order == 2 ? 1 : 0.5));
  for (int m = 0; m < count; ++m) {
    if (level_.scale(m) > 0)
      least_resolved_ =
          std::min(least_resolved_, yardsticks_.motion[m] / (kRoundOff * level_.scale(m)));
  }
}

bool Suspicion::exceeds_round_off(int m, double defect) const {
  const double motion = yardsticks_.motion[m];
  if (defect <= kStepRoundOff * level_.tolerance(m)) return false;
  // The step's end time is rounded too, which an invariant that depends on t feels.
  if (defect * std::abs(step_.h) <= 8 * kEpsilon * std::abs(step_.end()) * motion) return false;
  // Near rest, the motion itself is the round-off of the forces. Without tolerances to tell what
  // size matters, the state as a whole does. That also serves while it shoots up from nothing.
  const double size = std::sqrt(level_.squared_size());
  const double length = std::sqrt(yardsticks_.squared_length);
  const bool near_rest = length <= kResidualNoise * size || length > kLongStride * size;
  if (!step_.origin.adaptive && near_rest && defect <= yardsticks_.round_off[m] * size)
    return false;
  // In any units, so does an invariant that hardly feels the motion. That excuses constraints.
  return !level_.is_constraint(m) || defect * least_resolved_ > kStepRoundOff * motion;
}

bool Suspicion::exceeds_tolerances(int m, double defect) const {
  if (!yardsticks_.allowance.empty() && defect <= yardsticks_.allowance[m]) return false;
  const RateRange* rate = step_.rates != nullptr ? &step_.rates[m] : nullptr;
  if (rate == nullptr || !(rate->largest() > 0)) return true;
  // The integral of a rate has an error of its own, of second order in how that varies. In a stiff
  // step, the variation is the stages' own error times the stiffness.
  const double share = step_.origin.implicit ? 1 : rate->spread() / rate->largest();
  return defect > std::abs(step_.h) * rate->spread() * share;
}

int Suspicion::weigh(int m, double defect, double curvature, double strictness) const {
  const std::vector<double>& allowance = yardsticks_.allowance;
  const double motion = yardsticks_.motion[m];
  const bool first_order =
      defect > strictness * curvature_limit_ * curvature && defect > motion_limit_ * motion;
  if (allowance.empty() || !step_.origin.adaptive) return first_order ? kStrong : 0;

  const double stride = motion / level_.scale(m);
  if (first_order && stride < kShortStride) return kStrong;
  // A root-mean-square norm lets one component exceed its tolerance by this factor.
  if (defect <= kSuspiciousError * allowance[m] * std::sqrt(length_)) return 0;
  const bool stale_jacobian = step_.origin.implicit && defect < kStaleJacobian * curvature;
  return stale_jacobian || stride > kLongStride ? kWeak : kStrong;
}

// A constraint whose derivative is not listed drifts by the errors of all earlier steps, so the
// share that is let pass grows with their number.
bool Suspicion::is_drift(int m, double change, double curvature, long steps) const {
  const double motion = yardsticks_.motion[m];
  if (!trusts_predictor_ || report_.failure || std::abs(change) <= kExactShare * motion)
    return false;
  const double turn = std::max(curvature / motion, motion / level_.scale(m));
  const double error = std::min(kExactShare, std::pow(turn, step_.origin.order + 1));
  if (std::abs(change) <=
      std::min(kExactShare + error * static_cast<double>(steps), kInexactShare) * motion)
    return false;
  const double* drift = report_.inquiry->drift();
  return drift != nullptr && std::abs(change - drift[m]) < std::abs(drift[m]) / 2;
}

// Where its terms stand still, any drift looks large beside them. So a step counts by its stride.
Drift Suspicion::follow(const Drift& earlier, int m, double change, bool is_drift) const {
  if (!is_drift && earlier.presence == 0) return {};
  const double stride = yardsticks_.motion[m] / level_.scale(m);
  const double share = stride < kShortStride ? std::max(stride, kLeastStride) : kShortStride;
  const Drift now{(1 - share) * earlier.net + change,
                  (1 - share) * earlier.gross + std::abs(change),
                  (1 - share) * earlier.presence + (is_drift ? share : 0)};
  return now.presence < share / 2 ? Drift() : now;
}

}  // namespace arkproj
