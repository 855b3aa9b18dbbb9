#include "arkode_projection/interface/projector_state.hpp"

namespace arkproj {

ProjectorState::ProjectorState(Invariants given_invariants, SUNContext given_context,
                               Options given_options)
    : invariants(std::move(given_invariants)),
      context(given_context),
      options(std::move(given_options), invariants.get().count) {
  require(context != nullptr, "the SUNContext is null");
}

ProjectorState& ProjectorState::of(const Projector& projector) {
  if (!projector.state_) fail(ARKPROJ_MEM_NULL, "this Projector was moved from");
  return *projector.state_;
}

Binding& ProjectorState::attached() {
  require(bindings.get() != nullptr, "no integrator is attached");
  status.user_data = bindings.get()->catch_up();
  return *bindings.get();
}

Attachment& ProjectorState::attached_to_arkode() {
  attached();
  require(bindings.arkode() != nullptr,
          "this call needs an ARKODE integrator; with CVODE, make its own call, and give outputs "
          "to ARKProjProject");
  return *bindings.arkode();
}

Run* ProjectorState::current_run() {
  if (bindings.get() != nullptr) return &bindings.get()->run();
  return own_run.has_start ? own_run.run.get() : nullptr;
}

std::shared_ptr<Run> ProjectorState::make_run(const Options& chosen,
                                              const std::shared_ptr<Workspace>& workspace) {
  return Run::create({invariants.get(), context, status.summary}, chosen, workspace);
}

std::shared_ptr<Run> ProjectorState::succeed(Run& old, const Options& chosen) {
  auto run = make_run(chosen, std::make_shared<Workspace>(old.workspace().whole().shape()));
  run->inherit(old);
  return run;
}

std::shared_ptr<Run> ProjectorState::reusable_run(N_Vector y) const {
  const Binding* binding = bindings.arkode();
  if (binding == nullptr && !own_run.has_present_options) return nullptr;
  const std::shared_ptr<Run>& earlier = binding ? binding->shared_run() : own_run.run;
  return earlier->workspace().whole().can_serve(y) ? earlier : nullptr;
}

bool ProjectorState::propose_start(Run& run, const Options& chosen, double t, N_Vector y,
                                   const double* targets) {
  return run.propose_start(t, y, targets,
                           chosen.project_start ? OffTarget::kProject : OffTarget::kRefuse);
}

void ProjectorState::change_options(Options given, bool sets_targets) {
  Binding* binding = bindings.get() != nullptr ? &attached() : nullptr;
  const int count = invariants.get().count;
  admit({fingerprint_of(given), options.sharing_with(given)}, [&] {
    validate_values(given, count);
    if (binding == nullptr) return;
    binding->require_support(given);
    validate_combination(given, invariants.get());
  });
  OwnedOptions chosen(std::move(given), count, &options);

  Run* old = current_run();
  const std::vector<double>& asked = chosen.get().targets;
  const bool differ = old != nullptr && !asked.empty() && asked != old->history().targets() &&
                      (sets_targets || asked != options.get().targets);
  const bool new_targets = old != nullptr && old->workspace().ranks().any(differ);
  if (binding == nullptr) {
    if (differ) {
      old->proposal().targets = asked;
      old->commit(Change::kTargets, 0);
    }
    own_run.has_present_options = false;
    own_run.has_new_targets = own_run.has_new_targets || new_targets;
    if (old == nullptr) own_run = {};
    options = std::move(chosen);
    return;
  }

  const std::shared_ptr<Run> run = succeed(*old, chosen.get());
  const History& history = run->history();
  bool moved = false;
  if (new_targets) {
    admit({}, [&] { binding->require_in_step(); });
    moved = propose_start(*run, chosen.get(), history.time(), history.state(),
                          (differ ? asked : history.targets()).data());
  }
  options = std::move(chosen);
  binding->continue_with(run);
  if (moved) return binding->move_to_proposal();
  if (new_targets) run->commit(Change::kTargets, 0);
}

void ProjectorState::start_own_run(double t, N_Vector y, const double* targets) {
  const std::shared_ptr<Run> run = obtain_run(t, y, [] {});
  run->propose_start(t, y, targets, targets ? OffTarget::kProject : OffTarget::kIgnore);
  run->reserve();
  run->commit(Change::kFirstStart, t);
  own_run = {run, true, true};
}

void ProjectorState::project_own_step(double t, N_Vector y) {
  if (!own_run.has_present_options) {
    own_run.run = succeed(*own_run.run, options.get());
    own_run.run->reserve();
    own_run.has_present_options = true;
  }
  Run& run = *own_run.run;
  if (own_run.has_new_targets) {
    run.propose_start(t, y, run.history().targets().data(), OffTarget::kProject);
    run.commit(Change::kRestart, t);
    own_run.has_new_targets = false;
    return;
  }
  try {
    run.propose_step(t, t - run.history().time(), y, {});
  } catch (const Error&) {
    ++status.summary.failures;
    throw;
  }
  run.commit(Change::kStep, t);
}

}  // namespace arkproj
