#include "arkode_projection/run/run.hpp"

#include <cmath>

#include "arkode_projection/failure.hpp"

namespace arkproj {
namespace {

// The three states, the metric's two, the signs' four, and the pool.
constexpr int kVectorsBesideGradients = 9 + VectorSpace::kDeepestLoan;

// Hidden round-off in an invariant shows as one of these, or as a laboured solve.
bool may_be_noise(const Error& error) {
  return error.flag() == ARKPROJ_CONV_FAIL || error.flag() == ARKPROJ_NOT_CONSERVED;
}

}  // namespace

std::shared_ptr<Run> Run::create(Owner owner, const Options& options,
                                 const std::shared_ptr<Workspace>& workspace) {
  const int columns = owner.invariants.sparse_gradients.model ? 0 : owner.invariants.count;
  require_memory(*workspace, columns, options);
  if (options.local_invariants && workspace->whole().distributed())
    workspace->confine(kVectorsBesideGradients + columns);
  std::shared_ptr<Run> run;
  workspace->together([&] { run = std::make_shared<Run>(owner, options, workspace); });
  return run;
}

Run::Run(Owner owner, const Options& options, std::shared_ptr<Workspace> workspace)
    : workspace_(std::move(workspace)),
      invariants_(owner.invariants, workspace_->space(), workspace_->consensus(), owner.summary),
      tools_{workspace_->space(), workspace_->consensus(), invariants_, owner.summary,
             owner.context},
      keeps_last_values_(uses_discrete_gradient(options.method)),
      enforces_(MethodTraits(options).enforces),
      projection_(tools_, own_options(options)),
      monitor_(options, tools_.space.length()),
      history_(tools_, options),
      proposal_(tools_),
      given_(tools_) {
  if (options.rates) rates_.emplace(*workspace_, tools_, options);
}

Options Run::own_options(const Options& options) {
  Options own = options;
  auto view = option_views_.begin();
  for (N_Vector* vector : {&own.weights, &own.fixed_components, &own.constraints}) {
    require(*vector == nullptr || workspace_->can_view(*vector),
            "with local invariants, every vector must be of the state's kind");
    *vector = *view++ = workspace_->own(*vector);
  }
  return own;
}

bool Run::solve_own_part(double t, double h, N_Vector y, const Origin& origin) {
  const std::array views{workspace_->own(y), workspace_->own(origin.error_weights),
                         workspace_->own(origin.error_estimate)};
  Origin own = origin;
  own.error_weights = views[1];
  own.error_estimate = views[2];
  // The slope may communicate, so all ranks take it now where one may need it.
  const Borrowed at_start = workspace_->whole().borrow();
  const bool known = !history_.stepped() && origin.slope != nullptr &&
                     (*origin.slope)(history_.time(), history_.state(), at_start);
  const SlopeFn kept = [&at_start, this](double time, N_Vector /*y*/, N_Vector slope) {
    if (time == history_.time()) tools_.space.copy(at_start, slope);
    return time == history_.time();
  };
  own.slope = known ? &kept : nullptr;
  return workspace_->on_any([&] { return solve_step(t, h, views[0], own); });
}

bool Run::solve_step(double t, double h, N_Vector y, const Origin& origin) {
  const double* goal = (keeps_last_values_ ? history_.last().values() : history_.targets()).data();
  proposal_.targets.clear();
  if (rates_) goal = rates_->advance(history_.targets(), h, proposal_.targets);
  given_.view(t, y);
  const Approach approach = history_.approach_of_step(h, origin.slope);
  const Step step{h,
                  history_.last(),
                  given_,
                  goal,
                  origin,
                  approach,
                  monitor_.will_look(history_),
                  rates_ && monitor_.enabled() ? rates_->ranges() : nullptr};

  const Report& report = projection_.step(step, history_.memory(), proposal_.z);
  std::optional<Error> objection = monitor_.judge(history_, step, report, proposal_.evidence);
  if ((!objection || may_be_noise(*objection)) &&
      projection_.reconsider(step, objection.has_value(), proposal_.z))
    objection = monitor_.judge(history_, step, report, proposal_.evidence);
  if (objection) throw Error(*objection);

  proposal_.outcome = report.outcome;
  // The operator method has changed its invariant on purpose.
  if (report.outcome.yielded || (enforces_ && !report.outcome.conservative))
    proposal_.targets.assign(report.level->goal(), report.level->goal() + tools_.count());
  if (keeps_last_values_) measure_defect();
  return report.outcome.corrected || report.outcome.yielded;
}

void Run::measure_defect() {
  const auto& targets = proposal_.targets.empty() ? history_.targets() : proposal_.targets;
  const std::vector<double>& values = proposal_.z.values();
  double& defect = proposal_.outcome.defect = 0;
  for (std::size_t m = 0; m < targets.size(); ++m)
    defect = std::max(defect, std::abs(values[m] - targets[m]));
}

void Run::amend(N_Vector y) {
  workspace_->together([&] {
    tools_.space.copy(y, proposal_.z.move(proposal_.z.time()));
    measure_defect();
  });
}

void Run::view_finite(double t, N_Vector y) {
  if (!std::isfinite(tools_.consensus.total(tools_.space.dot(y, y))))
    fail(ARKPROJ_NOT_FINITE, "the state holds NaN or infinity");
  given_.view(t, y);
}

bool Run::propose_start(double t, N_Vector y, const double* targets, OffTarget rule) {
  return workspace_->on_any([&] { return solve_start(t, workspace_->own(y), targets, rule); });
}

bool Run::solve_start(double t, N_Vector y, const double* targets, OffTarget rule) {
  view_finite(t, y);
  const double* values = given_.values().data();
  const double* chosen = targets != nullptr ? targets : values;
  proposal_.targets.assign(chosen, chosen + tools_.count());
  proposal_.outcome = projection_.start(given_, proposal_.targets.data(), rule, proposal_.z);
  return proposal_.outcome.corrected;
}

bool Run::follow(double t, N_Vector y, bool new_targets, N_Vector sizes) {
  if (t == history_.time() && workspace_->are_equal(y, history_.state())) return true;
  const bool changed = workspace_->on_any([&] {
    const Workspace::View own = workspace_->own(y);
    solve_start(t, own, new_targets ? nullptr : history_.targets().data(), OffTarget::kIgnore);
    const auto has = [&](const std::vector<double>& values) {
      return projection_.has_values(given_, values.data(), history_.memory(),
                                    workspace_->own(sizes));
    };
    return !new_targets && !has(history_.last().values()) && !has(history_.targets());
  });
  if (!changed) commit(Change::kRestart, t);
  return !changed;
}

const double* Run::output(double t, N_Vector y, const double* goal, N_Vector error_weights,
                          bool interpolated) {
  require(projects_outputs(),
          "this method keeps no invariant constant, so there is nothing to project onto");
  if (goal == nullptr)
    goal = (keeps_last_values_ ? history_.last().values() : history_.targets()).data();
  workspace_->together([&] {
    const Workspace::View own = workspace_->own(y);
    view_finite(t, own);
    goal = projection_.nearest(given_, goal, history_.approach_of_output(t),
                               interpolated ? &history_.last() : nullptr,
                               workspace_->own(error_weights), history_.memory(), proposal_.z);
  });
  tools_.space.copy(proposal_.z.state(), y);
  return goal;
}

}  // namespace arkproj
