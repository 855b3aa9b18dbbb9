#include "arkode_projection/run/monitor.hpp"

#include <algorithm>
#include <cmath>

#include "arkode_projection/failure.hpp"
#include "arkode_projection/parts/method_traits.hpp"

namespace arkproj {
namespace {

// A defect of this share of its limit may pass the limit in the next steps.
constexpr double kWorthWatching = 0.25;
// No defect of fewer tolerances surprises.
constexpr double kOrdinaryError = 10;
constexpr double kErrorMemory = 0.99;
// This bridges the steps at which the curvature term changes sign, or the state stands still.
constexpr double kCurvatureMemory = 0.7;
// Shares of a step's length. A step's error is hardly ever above the first, and never above the
// second.
constexpr double kCalmCorrection = 0.1;
constexpr double kFarCorrection = 0.5;
// So many calm ones show that the states given are steps.
constexpr int kCalmSteps = 3;
// A share of the state that no sound run corrects step after step.
constexpr double kStrain = 0.01;

}  // namespace

Monitor::Monitor(const Options& options, sunindextype length)
    : enabled_(options.conservation_guard),
      trusts_predictor_(!MethodTraits(options).replaces_step),
      limits_corrections_(enabled_ && trusts_predictor_ && MethodTraits(options).default_direction),
      has_rates_(options.rates),
      length_(static_cast<double>(length)) {}

double Monitor::Case::unexpected_change(int m) const {
  const double expected = step.rates != nullptr ? step.goal[m] - history.targets()[m] : 0;
  return step.y.values()[m] - step.x.values()[m] - expected;
}

Suspicion Monitor::suspicion_of(const Case& found) const {
  const auto count = static_cast<int>(found.history.targets().size());
  return {found.step, found.report, count, length_, trusts_predictor_};
}

std::optional<Error> Monitor::judge(const History& history, const Step& step, const Report& report,
                                    Evidence& evidence) const {
  const Evidence& earlier = history.evidence();
  const Case found{history, step, report, evidence};
  Evidence::Trend& trend = evidence.trend = earlier.trend;
  evidence.plan = earlier.plan;
  evidence.surprise = 0;
  evidence.suspects.clear();
  bool looks = false;
  if (report.error) {
    evidence.surprise = *report.error / std::max(trend.recent_error, kOrdinaryError);
    trend.recent_error = std::max(*report.error, kErrorMemory * trend.recent_error);
    looks =
        step.wants_yardsticks ||
        (enabled_ && step.h != 0 &&
         ((evidence.surprise > kJump && *report.error > kStepRoundOff) ||
          *report.error > earlier.plan.allowed_error ||
          (limits_corrections_ && *report.error > kStepRoundOff && found.exceeds(kFarCorrection))));
    if (!looks) evidence.plan.looks.skip();
  }
  if (looks) {
    if (std::optional<Error> objection = look(found)) return objection;
  } else if (!earlier.suspects.empty() && !report.clean) {
    evidence.suspects = earlier.suspects;
  }
  if (report.failure) return report.failure;
  ++trend.steps;
  if (step.h != 0 &&
      (step.origin.known ? trend.calm_steps < kCalmSteps && report.outcome.corrected : true))
    trend.calm_steps =
        found.exceeds(kCalmCorrection) ? 0 : std::min(trend.calm_steps + 1, kCalmSteps);
  if (report.weighted_correction > kLargestCorrection) return refuse_beyond_tolerances(found);
  if (!limits_corrections_ || !is_blowing_up(found)) return std::nullopt;
  return Error(ARKPROJ_NOT_CONSERVED,
               join("the corrections of invariant ", report.level->worst(step.y), " have grown to ",
                    std::sqrt(report.outcome.squared_correction / report.outcome.squared_size),
                    " of the state, step after step. The steps are too long to be stable, and the "
                    "last states are wrong already"));
}

[[gnu::noinline]] std::optional<Error> Monitor::look(const Case& found) const {
  const auto& [history, step, report, evidence] = found;
  const int count = static_cast<int>(history.targets().size());
  const Suspicion suspicion = suspicion_of(found);
  std::optional<Error> conviction = gather_points(found, suspicion);

  // The user's own steps may be any states at all, until they have proved to be steps.
  const bool steady = evidence.trend.calm_steps >= kCalmSteps;
  const bool sudden = evidence.trend.steps > 0 && evidence.surprise > kJump;
  int worst = -1;
  double worst_error = 0;
  for (int m = 0; m < count && (sudden || !evidence.suspects.empty()); ++m) {
    const double defect = std::abs(found.unexpected_change(m));
    if (defect * report.level->inverse(m) <= worst_error ||
        !suspicion.exceeds_round_off(m, defect) || !suspicion.exceeds_tolerances(m, defect))
      continue;
    worst = m;
    worst_error = defect * report.level->inverse(m);
  }
  if (worst >= 0 && (step.origin.known || steady)) {
    if (const std::optional<Jump> jump =
            report.inquiry->jump(step.x, step.y, worst, found.unexpected_change(worst)))
      return describe(*jump, worst);
  }
  if (conviction || step.h == 0) return conviction;

  double& squared_speed = evidence.trend.squared_speed;
  const double now = report.inquiry->yardsticks().squared_length / (step.h * step.h);
  squared_speed = std::max(now, kCurvatureMemory * kCurvatureMemory * squared_speed);
  const bool judges = steady || (step.origin.known && !evidence.suspects.empty());
  if (!limits_corrections_ || !judges || report.failure || !found.exceeds(kFarCorrection))
    return std::nullopt;
  return refuse_far_correction(found, suspicion);
}

std::optional<Error> Monitor::gather_points(const Case& found, const Suspicion& suspicion) const {
  const auto& [history, step, report, evidence] = found;
  const Yardsticks& yardsticks = report.inquiry->yardsticks();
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
    const double defect = std::abs(found.unexpected_change(m));
    if (!suspicion.exceeds_round_off(m, defect) || !suspicion.exceeds_tolerances(m, defect))
      continue;
    const double change = step.y.values()[m] - step.x.values()[m];
    const double curvature =
        std::max(std::abs(change - yardsticks.slope[m]), kCurvatureMemory * earlier.curvature);
    int points = suspicion.weigh(m, defect, curvature);
    if (points < Suspicion::kStrong && change == found.unexpected_change(m))
      points = std::max(points, suspicion.weigh_drift(m, change, evidence.trend.steps));
    worth_watching =
        worth_watching || points > 0 || suspicion.weigh(m, defect, curvature, kWorthWatching) > 0;
    if (points == 0) continue;
    // A step's error would have shrunk with each retry.
    points = earlier.points + points * (1 + step.origin.retries);
    evidence.suspects.push_back({m, points, curvature});
    if (points >= Suspicion::kConviction)
      return not_conserved(ARKPROJ_NOT_CONSERVED, m, step.y.values()[m] - step.goal[m]);
  }
  if (step.wants_yardsticks) evidence.plan.looks.note_look();
  if (worth_watching) evidence.plan.looks.hurry();
  return std::nullopt;
}

std::optional<Error> Monitor::refuse_far_correction(const Case& found,
                                                    const Suspicion& suspicion) const {
  const auto& [history, step, report, evidence] = found;
  const LevelSet& level = *report.level;
  const int m = level.worst(step.y);
  const double defect = std::abs(level.defect(step.y, m));
  if (defect <= kStartSlack * level.scale(m) || !suspicion.exceeds_round_off(m, defect) ||
      !(suspicion.exceeds_tolerances(m, defect) || report.weighted_correction > 1))
    return std::nullopt;
  return not_conserved(step.origin.can_retry ? ARKPROJ_CONV_FAIL : ARKPROJ_NOT_CONSERVED, m,
                       level.defect(step.y, m));
}

// Where no shorter step can tell, a defect that is as large is left to the other rules.
[[gnu::noinline]] std::optional<Error> Monitor::refuse_beyond_tolerances(const Case& found) const {
  const auto& [history, step, report, evidence] = found;
  const LevelSet& level = *report.level;
  if (level.error(step.y) <= kStepRoundOff) return std::nullopt;
  const int m = level.worst(step.y);
  const double change = std::abs(found.unexpected_change(m));
  const bool retries = limits_corrections_ && step.origin.can_retry &&
                       2 * change > std::abs(level.defect(step.y, m)) &&
                       suspicion_of(found).exceeds_round_off(m, change);
  if (!retries && report.weighted_correction <= kLargestCorrection * report.weighted_defect)
    return std::nullopt;
  return Error(
      ARKPROJ_CONV_FAIL,
      join("the correction is ", report.weighted_correction,
           " times what the integrator's tolerances allow, mostly for invariant ", m,
           "; set weights that match the components' units, or switch the conservation guard off"));
}

// A fixed step that is unstable keeps small defects beside its own length, because that grows too.
bool Monitor::is_blowing_up(const Case& found) {
  const auto& [history, step, report, evidence] = found;
  Evidence::Trend& trend = evidence.trend;
  const Outcome& outcome = report.outcome;
  if (!outcome.corrected || step.origin.adaptive || !(outcome.squared_size > 0) || step.h == 0) {
    trend.strained_steps = 0;
    return false;
  }
  if (std::abs(step.h) > 2 * trend.first_step) {
    trend.first_step = std::abs(step.h);
    trend.first_correction = outcome.squared_correction / outcome.squared_size;
  }
  const double limit = std::max(kStrain * kStrain, kSurprise * trend.first_correction);
  trend.strained_steps =
      outcome.squared_correction > limit * outcome.squared_size ? trend.strained_steps + 1 : 0;
  return trend.strained_steps >= Suspicion::kConviction && step.origin.known;
}

Error Monitor::not_conserved(int flag, int m, double change) const {
  return {
      flag,
      join("the ODE does not conserve invariant ", m, ": one step changed it by ", change,
           ", far more than the step's error explains. Check its formula",
           has_rates_ ? " and its rate" : "",
           " with ARKProjCheck, or switch the conservation guard off. A jump needs ARKProjReset")};
}

}  // namespace arkproj
