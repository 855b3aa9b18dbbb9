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
// This bridges the steps at which the curvature term changes sign.
constexpr double kCurvatureMemory = 0.7;
// Shares of a step's length. A step's error is hardly ever above the first, and never above the
// second.
constexpr double kCalmCorrection = 0.1;
constexpr double kFarCorrection = 0.5;
// So many steps in a row below the first show that the states given are steps.
constexpr int kCalmSteps = 3;
// This bridges the steps at which the state stands still, or no retry is needed.
constexpr double kTrendMemory = 0.9;
// A kink can take a few retries to pass.
constexpr double kMostEvasions = 3;
// A share of the state, and a growth since the first step, that no sound run's corrections keep.
constexpr double kStrain = 0.01;
constexpr double kGrowth = 30;

[[gnu::noinline]] Error blow_up(const Step& step, const Report& report) {
  const Outcome& outcome = report.outcome;
  return {ARKPROJ_NOT_CONSERVED,
          join("the corrections of invariant ", report.level->worst(step.y), " have grown to ",
               std::sqrt(outcome.squared_correction / outcome.squared_size),
               " of the state, step after step. The steps are unstable or far too long, and the "
               "last states are wrong already")};
}

}  // namespace

Monitor::Monitor(const Options& options, sunindextype length)
    : enabled_(options.conservation_guard),
      trusts_predictor_(!MethodTraits(options).replaces_step),
      limits_corrections_(enabled_ && trusts_predictor_ && MethodTraits(options).default_direction),
      has_rates_(options.rates),
      has_post_step_(options.post_step),
      length_(static_cast<double>(length)) {}

double Monitor::Case::unexpected_change(int m) const {
  const double expected = step.rates != nullptr ? step.goal[m] - history.targets()[m] : 0;
  return step.y.values()[m] - step.x.values()[m] - expected;
}

bool Monitor::Case::on_trial() const {
  return !step.origin.known && evidence.trend.calm_steps < kCalmSteps;
}

void Monitor::Case::note_refusal(int m) const {
  if (!evidence.refusal) evidence.refusal = {m, std::abs(unexpected_change(m)), step.h};
}

Suspicion Monitor::suspicion_of(const Case& found) const {
  const auto count = static_cast<int>(found.history.targets().size());
  return {found.step, found.report, count, length_, trusts_predictor_};
}

[[gnu::flatten]] std::optional<Error> Monitor::judge(const History& history, const Step& step,
                                                     const Report& report,
                                                     Evidence& evidence) const {
  const Evidence& earlier = history.evidence();
  const Case found{history, step, report, evidence};
  Evidence::Trend& trend = evidence.trend = earlier.trend;
  evidence.plan = earlier.plan;
  evidence.surprise = 0;
  evidence.suspects.clear();
  if (step.origin.retries == 0) evidence.refusal.reset();
  if (found.on_trial()) trend.recent_error = trend.squared_speed = 0;
  if (report.error) {
    evidence.surprise = *report.error / std::max(trend.recent_error, kOrdinaryError);
    trend.recent_error = std::max(*report.error, kErrorMemory * trend.recent_error);
  }
  if (report.error && (step.wants_yardsticks || stands_out(found))) {
    if (std::optional<Error> objection = look(found)) return objection;
  } else if (!report.clean) {
    if (report.error) evidence.plan.looks.skip();
    if (!earlier.suspects.empty()) evidence.suspects = earlier.suspects;
  }
  if (report.failure) return report.failure;
  if (report.weighted_correction > kLargestCorrection)
    if (std::optional<Error> objection = refuse_beyond_tolerances(found)) return objection;
  return follow_trend(found);
}

bool Monitor::stands_out(const Case& found) const {
  const double error = *found.report.error;
  if (!enabled_ || found.step.h == 0) return false;
  if (found.on_trial() || error > found.evidence.plan.allowed_error) return true;
  return error > kStepRoundOff &&
         (found.is_sudden() || (limits_corrections_ && found.exceeds(kFarCorrection)));
}

[[gnu::noinline]] std::optional<Error> Monitor::look(const Case& found) const {
  const auto& [history, step, report, evidence] = found;
  const Suspicion suspicion = suspicion_of(found);
  int worst = -1;
  std::optional<Error> conviction = gather_points(found, suspicion, worst);
  const bool sudden = evidence.trend.steps > 0 && found.is_sudden();
  if (worst >= 0 && (sudden || !evidence.suspects.empty()) && !found.on_trial()) {
    if (const std::optional<Jump> jump =
            report.inquiry->jump(step.x, step.y, worst, found.unexpected_change(worst)))
      return describe(*jump, worst);
  }
  if (conviction || step.h == 0) return conviction;

  double& squared_speed = evidence.trend.squared_speed;
  const double now = report.inquiry->yardsticks().squared_length / (step.h * step.h);
  squared_speed = std::max(now, kTrendMemory * kTrendMemory * squared_speed);
  // A driven system may start from rest, so the first steps have no length to be measured by.
  if (!limits_corrections_ || evidence.trend.calm_steps < kCalmSteps || report.failure ||
      !found.exceeds(kFarCorrection))
    return std::nullopt;
  return refuse_far_correction(found, suspicion);
}

// `worst` receives the invariant whose defect is furthest beyond all excuses, if any is.
std::optional<Error> Monitor::gather_points(const Case& found, const Suspicion& suspicion,
                                            int& worst) const {
  const auto& [history, step, report, evidence] = found;
  const Yardsticks& yardsticks = report.inquiry->yardsticks();
  const std::vector<Evidence::Suspect>& suspects = history.evidence().suspects;
  auto next = suspects.begin();
  bool worth_watching = false;
  double worst_error = 0;
  double& allowed_error = evidence.plan.allowed_error = Evidence::Plan().allowed_error;
  for (int m = 0; m < static_cast<int>(history.targets().size()); ++m) {
    const double inverse = report.level->inverse(m);
    if (!yardsticks.allowance.empty() && step.origin.adaptive)
      allowed_error =
          std::min(allowed_error, std::max(yardsticks.allowance[m] * inverse, kStepRoundOff));
    const bool known = next != suspects.end() && next->invariant == m;
    const Evidence::Suspect earlier = known ? *next++ : Evidence::Suspect{m, 0, 0};
    const double defect = std::abs(found.unexpected_change(m));
    const double change = step.y.values()[m] - step.x.values()[m];
    const double curvature =
        std::max(std::abs(change - yardsticks.slope[m]), kCurvatureMemory * earlier.curvature);
    int points = 0;
    bool is_drift = false;
    if (suspicion.exceeds_round_off(m, defect) && suspicion.exceeds_tolerances(m, defect)) {
      if (defect * inverse > worst_error) worst = m;
      worst_error = std::max(worst_error, defect * inverse);
      points = suspicion.weigh(m, defect, curvature);
      is_drift = change == found.unexpected_change(m) &&
                 suspicion.is_drift(m, change, curvature, evidence.trend.steps);
      worth_watching = worth_watching || suspicion.weigh(m, defect, curvature, kWorthWatching) > 0;
    } else if (report.level->is_constraint(m) && defect > kFarDefect * report.level->scale(m)) {
      // At rest it has errors of any size, which would keep all others from standing out.
      worth_watching = true;
    }
    const Evidence::Suspect now{m, points > 0 ? earlier.points + points : 0, curvature,
                                suspicion.follow(earlier.drift, m, change, is_drift)};
    if (now.points == 0 && now.drift.presence == 0) continue;
    worth_watching = true;
    evidence.suspects.push_back(now);
    if (now.points >= Suspicion::kConviction || now.drift.convicts())
      return not_conserved(ARKPROJ_NOT_CONSERVED, m, step.y.values()[m] - step.goal[m]);
  }
  step.wants_yardsticks ? evidence.plan.looks.note_look() : evidence.plan.looks.skip();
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
  // A post-step function may have left it. A small change there is no kick.
  const bool inherited = 2 * std::abs(found.unexpected_change(m)) < defect;
  if (inherited && !(has_post_step_ && defect > kFarDefect * level.scale(m))) return std::nullopt;
  found.note_refusal(m);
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
  found.note_refusal(m);
  return Error(
      ARKPROJ_CONV_FAIL,
      join("the correction is ", report.weighted_correction,
           " times what the integrator's tolerances allow, mostly for invariant ", m,
           "; set weights that match the components' units, or switch the conservation guard off"));
}

// For a step that is otherwise good.
std::optional<Error> Monitor::follow_trend(const Case& found) const {
  const auto& [history, step, report, evidence] = found;
  Evidence::Trend& trend = evidence.trend;
  const Outcome& outcome = report.outcome;
  if (step.h == 0) return std::nullopt;
  if (evidence.suspects.empty()) ++trend.steps;
  if (found.on_trial() || (trend.calm_steps < kCalmSteps && outcome.corrected))
    trend.calm_steps = found.exceeds(kCalmCorrection) ? 0 : trend.calm_steps + 1;

  // A step's own error shrinks with the step to the power of its order. A defect that falls by half
  // that power at most is only cut into pieces.
  trend.evasions *= kTrendMemory;
  if (const std::optional<Evidence::Refusal>& first = evidence.refusal) {
    const double change = found.unexpected_change(first->invariant);
    const double power = (std::min(step.origin.order, 4) + 1) / 2.0;
    if (2 * std::abs(change) > first->defect * std::pow(step.h / first->h, power)) ++trend.evasions;
    if (trend.evasions > kMostEvasions)
      return not_conserved(ARKPROJ_NOT_CONSERVED, first->invariant, change);
  }

  // An unstable fixed step stays calm, because its length grows with its correction.
  if (!limits_corrections_ || step.origin.adaptive || !step.origin.known) return std::nullopt;
  if (outcome.corrected && outcome.squared_size > 0 && std::abs(step.h) > 2 * trend.first_step) {
    trend.first_step = std::abs(step.h);
    trend.first_correction = outcome.squared_correction / outcome.squared_size;
  }
  const double limit = std::max(kStrain * kStrain, kGrowth * kGrowth * trend.first_correction);
  const bool strained = outcome.squared_correction > limit * outcome.squared_size;
  trend.strained_steps = strained ? trend.strained_steps + 1 : 0;
  if (trend.strained_steps < Suspicion::kConviction) return std::nullopt;
  return blow_up(step, report);
}

[[gnu::noinline]] Error Monitor::not_conserved(int flag, int m, double change) const {
  return {
      flag,
      join("the ODE does not conserve invariant ", m, ": one step changed it by ", change,
           ", far more than the step's error explains. Check its formula",
           has_rates_ ? " and its rate" : "",
           " with ARKProjCheck, or switch the conservation guard off. A jump needs ARKProjReset")};
}

}  // namespace arkproj
