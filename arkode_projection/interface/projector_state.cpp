#include "arkode_projection/interface/projector_state.hpp"

#include "arkode_projection/interface/option_rules.hpp"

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

ProjectedRun& ProjectorState::current_run() {
  if (own_run.has_start) return *own_run.run;
  require(bindings.get() != nullptr, "no integrator is attached");
  return bindings.get()->run();
}

std::shared_ptr<ProjectedRun> ProjectorState::make_run(const Options& chosen, N_Vector model) {
  require(model != nullptr, "the state vector is null");
  validate_combination(chosen, invariants.get());
  const bool spare_model = model_user.expired();
  auto run =
      ProjectedRun::create({invariants.get(), context, status.summary, spare_model}, chosen, model);
  if (spare_model) model_user = run;
  return run;
}

std::shared_ptr<ProjectedRun> ProjectorState::obtain_run(N_Vector y) {
  const Binding* binding = bindings.arkode();
  const std::shared_ptr<ProjectedRun>& earlier = binding ? binding->shared_run() : own_run.run;
  const bool present = binding != nullptr || own_run.has_present_options;
  return present && y != nullptr && earlier->can_serve(y) ? earlier : make_run(options.get(), y);
}

}  // namespace arkproj
