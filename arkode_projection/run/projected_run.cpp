#include "arkode_projection/run/projected_run.hpp"

#include <cmath>

#include "arkode_projection/failure.hpp"
#include "arkode_projection/run/memory_check.hpp"

namespace arkproj {
namespace {

std::unique_ptr<Linearization> make_linearization(const Toolkit& tools, const Options& options) {
  require_memory(tools, options);
  return Linearization::create(tools);
}

}  // namespace

std::shared_ptr<ProjectedRun> ProjectedRun::create(Owner owner, const Options& options,
                                                   N_Vector model) {
  if (!options.local_invariants || !is_distributed(model))
    return std::make_shared<ProjectedRun>(owner, options, model, nullptr);
  const auto part = std::make_shared<LocalPart>(model);
  std::shared_ptr<ProjectedRun> run;
  part->together([&] {
    Options own = options;
    own.weights = part->local(options.weights, LocalPart::kWeights);
    own.fixed_components = part->local(options.fixed_components, LocalPart::kMask);
    own.constraints = part->local(options.constraints, LocalPart::kSigns);
    N_Vector local = part->local(model, LocalPart::kState);
    require(N_VGetLength(local) > 0, "with local invariants, every rank must hold some unknowns");
    run = std::make_shared<ProjectedRun>(owner, own, local, part);
    // Cloning a vector may communicate, so no rank may do it on its own later.
    run->space_->reserve(VectorSpace::kDeepestLoan);
    return false;
  });
  return run;
}

ProjectedRun::ProjectedRun(Owner owner, const Options& options, N_Vector model,
                           std::shared_ptr<LocalPart> part)
    : summary_(owner.summary),
      part_(std::move(part)),
      traits_(options),
      space_(VectorSpace::create(model)),
      consensus_(*space_),
      invariants_(owner.invariants, *space_, consensus_, summary_, owner.spare_model),
      tools_{*space_, consensus_, invariants_, summary_, owner.context},
      linearization_(make_linearization(tools_, options)),
      metric_(tools_, options, linearization_->sparse()),
      signs_(*space_, options),
      level_(tools_, options),
      side_level_(tools_, options),
      ladder_(geometry(), metric_, signs_, options),
      guard_(geometry(), options),
      limit_(geometry(), metric_, ladder_, options),
      probe_(tools_),
      post_step_(options.post_step),
      post_stage_(options.post_stage),
      project_start_(options.project_start),
      last_(std::make_unique<Iterate>(tools_, space_->make())),
      candidate_(std::make_unique<Iterate>(tools_, space_->make())),
      given_(tools_),
      targets_(tools_.count(), 0.0),
      multipliers_(tools_.count()) {
  defects_.reserve(tools_.count());
  if (uses_rhs(options)) rhs_check_.emplace(tools_, options.rhs);
  if (options.rates) rates_.emplace(tools_, options);
}

// The flow keeps the rank, whereas the default metric hides the gradients of resting components.
int ProjectedRun::rank() const {
  return metric_.follows_sizes() ? std::max(rank_at_start_, linearization_->rank())
                                 : linearization_->rank();
}

[[gnu::noinline]] void ProjectedRun::load_error_weights(StepOrigin& origin) {
  N_Vector weights = candidate_->move(time());
  // Explicit fixed-step runs fill the weights with a placeholder, from the first or second step on.
  require(origin.error_weights(weights) && (steps_since_start_ > 1 || max_norm(weights) > 1e-300),
          "the metric asks for ARKODE's error weights, but this fixed-step run has none; set "
          "weights of your own");
  metric_.set_weights(weights);
}

// The error estimate is projected in the step's metric, and is then least in the integrator's norm.
[[gnu::noinline]] void ProjectedRun::follow_tolerances(StepOrigin& origin) {
  N_Vector allowances = candidate_->move(time());
  if (!origin.error_weights(allowances)) return;
  N_VInv(allowances, allowances);
  metric_.ration(*last_, given_, allowances);
}

[[gnu::flatten]] bool ProjectedRun::solve_step(double t, double h, N_Vector y, StepOrigin& origin) {
  return part_ ? solve_local_step(t, h, y, origin) : solve_own_step(t, h, y, origin);
}

[[gnu::noinline]] bool ProjectedRun::solve_local_step(double t, double h, N_Vector y,
                                                      StepOrigin& origin) {
  return together([&] { return solve_own_step(t, h, own(y), origin); });
}

[[gnu::flatten]] bool ProjectedRun::solve_own_step(double t, double h, N_Vector y,
                                                   StepOrigin& origin) {
  if (traits_.replaces_step && origin.adaptive()) {
    fail(ARKPROJ_ILL_INPUT,
         "this method replaces ARKODE's step, so ARKODE's error estimate does not describe it; fix "
         "the step size with SetFixedStep");
  }
  forget_last_step();
  if (rates_) level_.set_goal(rates_->advance(targets_, h).data());
  if (metric_.follows_error_weights()) load_error_weights(origin);
  if (steps_since_start_ == 0 && traits_.enforces && probe_.advisable(y, level_))
    probe_.run(t, y, level_);
  given_.view(t, y);
  if (origin.tests_projected_error && metric_.follows_sizes()) follow_tolerances(origin);
  outcome_ = solve_or_find_noise(
      {h, *last_, given_, metric_, origin, rates_ ? rates_->change() : nullptr});
  measure_defect();
  return outcome_.corrected;
}

void ProjectedRun::measure_defect() {
  if (rates_ || !uses_discrete_gradient(traits_.method)) {
    defect_ = level_.gap(*candidate_).defect;
    return;
  }
  // The goal of these methods is the last step's values.
  const std::vector<double>& values = candidate_->values();
  defect_ = 0;
  for (std::size_t m = 0; m < targets_.size(); ++m)
    defect_ = std::max(defect_, std::abs(values[m] - targets_[m]));
}

[[gnu::flatten]] bool ProjectedRun::prepare_step(double t, double h, N_Vector y,
                                                 StepOrigin& origin) {
  const bool corrected = solve_step(t, h, y, origin);
  if (outcome_.corrected) space_->copy(candidate(), y);
  if (post_step_) show_step(t, y);
  return corrected;
}

void ProjectedRun::show_stage(double t, N_Vector y) {
  if (post_stage_) together([&] { consensus_.call(Role::kPostStage, post_stage_, t, y); });
}

void ProjectedRun::add_rates(double weight, double t, N_Vector y) {
  together([&] { rates_->add(weight, t, own(y)); });
}

void ProjectedRun::take_rates_at_ends(int order, double t, N_Vector y) {
  if (part_ && order > 2) {
    fail(ARKPROJ_UNSUPPORTED,
         "with local invariants, a rate needs ERKStep, ARKStep or an order of at most 2");
  }
  together([&] { rates_->take_ends(order, time(), state(), t, own(y)); });
}

[[gnu::noinline]] void ProjectedRun::show_step(double t, N_Vector y) {
  together([&] {
    consensus_.call(Role::kPostStep, post_step_, t, y);
    consensus_.check_finite(Role::kPostStep, own(y));
    consensus_.agree();
    // It may have changed y.
    space_->copy(y, candidate_->move(t));
    candidate_->values();
    ladder_.restart();
  });
}

Outcome ProjectedRun::solve(const Step& step) {
  try {
    if (rhs_check_) rhs_check_->run(step, candidate_->move(step.end()));
    const Outcome outcome = ladder_.solve_step(step, *candidate_, guard_);
    return outcome.corrected ? limit_.enforce(step, *candidate_, outcome) : outcome;
  } catch (...) {
    // A callback that failed may have left anything in them.
    step.x.forget_gradients();
    step.y.forget_gradients();
    throw;
  }
}

// Hidden round-off in an invariant shows as a failed or laboured step, which is then taken again.
Outcome ProjectedRun::solve_or_find_noise(const Step& step) {
  const auto found_noise = [&] {
    return traits_.enforces && probe_.run(step.start(), step.x.state(), level_);
  };
  try {
    const Outcome outcome = solve(step);
    if (!outcome.noisy) return outcome;
    // Only the 1st, 2nd, 4th, 8th ... such step pays for a probe.
    ++noisy_steps_;
    if ((noisy_steps_ & (noisy_steps_ - 1)) != 0 || !found_noise()) return outcome;
  } catch (const Error& error) {
    const bool explicable =
        error.flag() == ARKPROJ_CONV_FAIL || error.flag() == ARKPROJ_NOT_CONSERVED;
    if (!explicable || !found_noise()) throw;
  }
  return solve(step);
}

void ProjectedRun::adopt_step(double t) {
  last_.swap(candidate_);
  last_->correct_time(t);
  ++steps_since_start_;
  if (rates_) targets_ = level_.goal();
  multipliers_.note_step(*last_);
  count_step(summary_);
}

void ProjectedRun::count_step(Summary& summary) const {
  ++summary.steps;
  summary.corrected_steps += outcome_.corrected ? 1 : 0;
  summary.degenerate_steps += outcome_.degenerate ? 1 : 0;
  summary.max_defect = std::max(summary.max_defect, defect_);
  if (outcome_.squared_correction > summary.max_correction * summary.max_correction) {
    summary.max_correction = std::sqrt(outcome_.squared_correction);
  }
}

}  // namespace arkproj
