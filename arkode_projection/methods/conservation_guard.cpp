#include "arkode_projection/methods/conservation_guard.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

#include "arkode_projection/failure.hpp"
#include "arkode_projection/methods/method_rules.hpp"

namespace arkproj {
namespace {

constexpr int kFirstLooks = 8;
constexpr int kSamplingInterval = 32;
// The evidence of consecutive steps adds up. One coarse step can look wrong; four in a row cannot.
constexpr int kConviction = 48;
constexpr int kStrong = 12;
// For steps that can miss their tolerances by far: very long ones, and implicit ones while their
// Jacobian is stale.
constexpr int kWeak = 1;
// A suspicious multiple of what the integrator's tolerances allow.
constexpr double kSuspiciousError = 15;
// Defects below this many tolerances are round-off.
constexpr double kRoundOff = 1e3;
constexpr double kNever = std::numeric_limits<double>::infinity();

}  // namespace

ConservationGuard::ConservationGuard(Problem problem, Manifold& manifold, const Options& options)
    : problem_(problem),
      manifold_(manifold),
      enabled_(options.conservation_guard),
      trusts_predictor_(!replaces_increment(options)) {
  if (!enabled_) return;
  for (auto* array : {&slope_, &motion_, &allowance_, &curvature_}) array->resize(problem.count());
  evidence_.resize(problem.count());
  restart();
}

void ConservationGuard::restart() {
  steps_until_look_ = 0;
  looks_in_a_row_ = kFirstLooks;
  recent_error_ = 0;
  allowed_error_ = kNever;
  std::fill(evidence_.begin(), evidence_.end(), 0);
  std::fill(curvature_.begin(), curvature_.end(), 0.0);
}

void ConservationGuard::measure(const Step& step, N_Vector work) {
  measured_ = true;
  GradientMatrix& gradients = manifold_.linearization().gradients();
  problem_.space.add(1, step.y, -1, step.x, work);
  gradients.transpose_times(work, slope_.data());
  gradients.sensitivities(work, motion_.data());
  problem_.consensus.share(slope_.data(), slope_.size());
  problem_.consensus.share(motion_.data(), motion_.size());
  has_allowance_ =
      (step.origin->adaptive() || step.origin->implicit()) && step.origin->error_weights(work);
  if (!has_allowance_) return;
  N_VInv(work, work);
  gradients.sensitivities(work, allowance_.data());
  problem_.consensus.share(allowance_.data(), allowance_.size());
}

void ConservationGuard::look(const Step& step, double error, N_Vector work) {
  if (surprising(error) && recent_error_ > 0) step.origin->require_continuity();
  if (!enabled_) return;
  if (!measured_) {
    measure(step, work);
    problem_.consensus.agree();
  }
  // Euler's defect equals the curvature term, and higher orders stay well below it. Only
  // Runge-Kutta methods keep a linear invariant, which has no curvature, exactly.
  const int order = trusts_predictor_ ? step.origin->explicit_order() : 0;
  const double curvature_limit = order >= 3 ? 0.5 : (order == 2 ? 1 : 3);
  const double least_share = order > 0 ? 1e-4 : 0.05;

  bool any = false;
  allowed_error_ = kNever;
  for (int m = 0; m < problem_.count(); ++m) {
    if (has_allowance_ && step.origin->adaptive()) {
      const double allowed = allowance_[m] * manifold_.tolerance().inverse(m);
      allowed_error_ = std::min(allowed_error_, std::max(allowed, kRoundOff));
    }
    const int found = weigh(step, m, curvature_limit, least_share);
    evidence_[m] = found > 0 ? evidence_[m] + found : 0;
    any = any || evidence_[m] > 0;
    if (evidence_[m] < kConviction) continue;
    fail(ARKPROJ_NOT_CONSERVED, "the ODE does not conserve invariant ", m,
         ": one step changed it by ", manifold_.defects()[m],
         ", far more than the step's error explains. Check its formula with ARKProjCheck, or "
         "switch the conservation guard off");
  }
  if (looks_in_a_row_ > 0) --looks_in_a_row_;
  steps_until_look_ = any || looks_in_a_row_ > 0 ? 0 : kSamplingInterval;
}

int ConservationGuard::weigh(const Step& step, int m, double curvature_limit, double least_share) {
  const double change = manifold_.values()[m] - step.values_at_x[m];
  const double defect = std::abs(change);
  // The memory bridges the steps at which the curvature term changes sign.
  curvature_[m] =
      std::max(std::abs(change - slope_[m]), evidence_[m] > 0 ? 0.7 * curvature_[m] : 0);
  if (defect <= kRoundOff * manifold_.tolerance()[m]) return 0;
  // The step's end time is rounded too, which an invariant that depends on t feels.
  if (defect * std::abs(step.h) <= 8 * kEpsilon * std::abs(step.end) * motion_[m]) return 0;
  if (has_allowance_ && defect <= allowance_[m]) return 0;
  const bool first_order =
      defect > curvature_limit * curvature_[m] && defect > least_share * motion_[m];
  if (!has_allowance_ || !step.origin->adaptive()) return first_order ? kStrong : 0;

  // Loose tolerances allow steps so long that neither the curvature nor the error estimate holds.
  const double stride = motion_[m] / manifold_.tolerance().scale(m);
  if (first_order && stride < 0.1) return kStrong;
  // A root-mean-square norm lets one component exceed its tolerance by this factor.
  const double allowed = allowance_[m] * std::sqrt(static_cast<double>(problem_.space.length()));
  if (defect <= kSuspiciousError * allowed) return 0;
  const bool stale_jacobian = step.origin->implicit() && defect < 0.3 * curvature_[m];
  return stale_jacobian || stride > 0.5 ? kWeak : kStrong;
}

}  // namespace arkproj
