#include "arkode_projection/run/conservation_guard.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>

#include "arkode_projection/failure.hpp"
#include "arkode_projection/parts/method_traits.hpp"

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
// A defect of this share of its limit may pass the limit in the next steps.
constexpr double kWorthWatching = 0.25;
// A defect surprises if it is this many times the recent ones, and this many tolerances.
constexpr double kSurprise = 1e3;
constexpr double kOrdinaryError = 10;
// From one step to the next, a defect rarely grows by this factor.
constexpr double kJump = 4;
constexpr double kErrorMemory = 0.99;
// This bridges the steps at which the curvature term changes sign.
constexpr double kCurvatureMemory = 0.7;
// Shares of an invariant's scale that its terms move in a step. Loose tolerances allow steps so
// long that neither the curvature nor the error estimate holds.
constexpr double kShortStride = 0.1;
constexpr double kLongStride = 0.5;
// The share of the curvature term that an implicit step with a stale Jacobian can leave.
constexpr double kStaleJacobian = 0.3;
constexpr double kNever = std::numeric_limits<double>::infinity();

}  // namespace

ConservationGuard::ConservationGuard(Geometry geometry, const Options& options)
    : tools_(geometry.tools),
      level_(geometry.level),
      linearization_(geometry.linearization),
      enabled_(options.conservation_guard),
      trusts_predictor_(!MethodTraits(options).replaces_step) {
  if (!enabled_) return;
  for (auto* array : {&slope_, &motion_, &curvature_, &round_off_}) array->resize(tools_.count());
  allowance_.reserve(tools_.count());
  evidence_.resize(tools_.count());
  restart();
}

void ConservationGuard::restart() {
  steps_until_look_ = 0;
  looks_in_a_row_ = kFirstLooks;
  recent_error_ = 0;
  allowed_error_ = kNever;
  // After a conviction, a restart is the application's answer to it.
  if (std::any_of(evidence_.begin(), evidence_.end(), [](int sum) { return sum >= kConviction; }))
    note_clean_step();
}

void ConservationGuard::note_clean_step() {
  if (std::exchange(has_evidence_, false)) std::fill(evidence_.begin(), evidence_.end(), 0);
}

void ConservationGuard::take_yardsticks(const Step& step, N_Vector work) {
  GradientMatrix& gradients = linearization_.gradients();
  tools_.space.add(1, step.y.state(), -1, step.x.state(), work);
  gradients.transpose_times(work, slope_.data());
  gradients.sensitivities(work, motion_.data());
  N_VConst(kLoosestDefect * kEpsilon, work);
  gradients.sensitivities(work, round_off_.data());
  for (auto* sums : {&slope_, &motion_, &round_off_})
    tools_.consensus.share(sums->data(), sums->size());
  has_allowance_ =
      (step.origin.adaptive() || step.origin.implicit()) && step.origin.error_weights(work);
  if (!has_allowance_) return;
  allowance_.resize(tools_.count());
  N_VInv(work, work);
  gradients.sensitivities(work, allowance_.data());
  tools_.consensus.share(allowance_.data(), allowance_.size());
}

void ConservationGuard::judge(const Step& step, double error) {
  const double usual = std::max(recent_error_, kOrdinaryError);
  if (error > kJump * usual || error > allowed_error_ || steps_until_look_ <= 0)
    attend_to(step, error, error / usual);
  recent_error_ = std::max(error, kErrorMemory * recent_error_);
}

[[gnu::noinline]] void ConservationGuard::attend_to(const Step& step, double error,
                                                    double surprise) {
  if (surprise > kJump && recent_error_ > 0) step.origin.require_continuity(surprise);
  if (enabled_ && steps_until_look_ <= 0) {
    look(step);
  } else if (surprise > kSurprise || error > allowed_error_) {
    steps_until_look_ = 0;
  }
}

// Euler's defect equals the curvature term, and higher orders stay well below it. A linear
// invariant has no curvature, and only some methods keep it exactly.
ConservationGuard::Limits ConservationGuard::limits_of(const Step& step) const {
  const StepKind kind = trusts_predictor_ ? step.origin.kind() : StepKind{1, false};
  const double motion = kind.keeps_linear_invariants ? 1e-4 : 0.05;
  if (kind.order < 2) return {3, motion};
  if (!kind.keeps_linear_invariants) return {1.5, motion};
  return {kind.order == 2 ? 1 : 0.5, motion};
}

void ConservationGuard::look(const Step& step) {
  const Limits limits = limits_of(step);
  bool worth_watching = false;
  has_evidence_ = false;
  allowed_error_ = kNever;
  for (int m = 0; m < tools_.count(); ++m) {
    if (has_allowance_ && step.origin.adaptive()) {
      allowed_error_ =
          std::min(allowed_error_, std::max(allowance_[m] * level_.inverse(m), kRoundOff));
    }
    const double change = step.y.values()[m] - step.x.values()[m];
    curvature_[m] = std::max(std::abs(change - slope_[m]),
                             evidence_[m] > 0 ? kCurvatureMemory * curvature_[m] : 0);
    // What passes the stricter limit passes the real one too.
    const bool suspect = weigh(step, m, {kWorthWatching * limits.curvature, limits.motion}) > 0;
    const int found = suspect ? weigh(step, m, limits) : 0;
    evidence_[m] = found > 0 ? evidence_[m] + found : 0;
    has_evidence_ = has_evidence_ || found > 0;
    worth_watching = worth_watching || suspect;
    if (evidence_[m] < kConviction) continue;
    fail(ARKPROJ_NOT_CONSERVED, "the ODE does not conserve invariant ", m,
         ": one step changed it by ", level_.defect(step.y, m),
         ", far more than the step's error explains. Check its formula",
         step.expected_change != nullptr ? " and its rate" : "",
         " with ARKProjCheck, or switch the conservation guard off");
  }
  if (looks_in_a_row_ > 0) --looks_in_a_row_;
  steps_until_look_ = worth_watching || looks_in_a_row_ > 0 ? 0 : kSamplingInterval;
}

int ConservationGuard::weigh(const Step& step, int m, const Limits& limits) const {
  const double expected = step.expected_change != nullptr ? step.expected_change[m] : 0;
  const double defect = std::abs(step.y.values()[m] - step.x.values()[m] - expected);
  // At rest, the motion itself is the round-off of the forces.
  if (defect <= round_off_[m] * std::sqrt(level_.squared_size())) return 0;
  if (defect <= kRoundOff * level_.tolerance(m)) return 0;
  // The step's end time is rounded too, which an invariant that depends on t feels.
  if (defect * std::abs(step.h) <= 8 * kEpsilon * std::abs(step.end()) * motion_[m]) return 0;
  if (has_allowance_ && defect <= allowance_[m]) return 0;
  const bool first_order =
      defect > limits.curvature * curvature_[m] && defect > limits.motion * motion_[m];
  if (!has_allowance_ || !step.origin.adaptive()) return first_order ? kStrong : 0;

  const double stride = motion_[m] / level_.scale(m);
  if (first_order && stride < kShortStride) return kStrong;
  // A root-mean-square norm lets one component exceed its tolerance by this factor.
  const double allowed = allowance_[m] * std::sqrt(static_cast<double>(tools_.space.length()));
  if (defect <= kSuspiciousError * allowed) return 0;
  const bool stale_jacobian = step.origin.implicit() && defect < kStaleJacobian * curvature_[m];
  return stale_jacobian || stride > kLongStride ? kWeak : kStrong;
}

}  // namespace arkproj
