// The functions of Projector that work on a given state, with or without an integrator.
#include "arkode_projection/interface/option_rules.hpp"
#include "arkode_projection/interface/projector_state.hpp"

namespace arkproj {
namespace {

void require_fit(ProjectedRun& run, N_Vector y) {
  require(run.resembles(y),
          "the state is of another length or kind than the one that gave the targets");
}

void start_own_run(ProjectorState& self, std::shared_ptr<ProjectedRun> run, double t) {
  run->adopt_start(t);
  run->reserve_work();
  self.own_run = {std::move(run), true, true};
}

void project_without_integrator(ProjectorState& self, double t, N_Vector y) {
  const Options& options = self.options.get();
  if (!self.own_run.has_projected || !self.own_run.has_present_options)
    validate_without_integrator(options);
  if (!self.own_run.has_start) {
    require(!options.targets.empty(),
            "there are no targets to project onto; call ARKProjSetTargetsFromState or "
            "ARKProjSetTargets, or attach an integrator");
    const std::shared_ptr<ProjectedRun> run = self.obtain_run(y);
    run->prepare_projected_start(t, y, options.targets);
    run->forget_history();
    start_own_run(self, run, t);
  } else {
    require_fit(*self.own_run.run, y);
    if (!self.own_run.has_present_options) {
      const ProjectedRun& old = *self.own_run.run;
      const std::shared_ptr<ProjectedRun> run = self.make_run(options, y);
      run->prepare_continuation(old.time(), old.whole(old.state()), &old.targets());
      start_own_run(self, run, old.time());
    }
    self.own_run.run->take_foreign_step(t, y);
  }
  self.own_run.run->copy_state(y);
  self.own_run.has_projected = true;
}

}  // namespace

void Projector::set_targets_from_state(sunrealtype t, N_Vector y, void* user_data) {
  ProjectorState& self = ProjectorState::of(*this);
  Options changed;
  self.guarded([&] {
    require(y != nullptr, "the state vector is null");
    if (attached()) {
      ProjectedRun& run = self.attached().run();
      require_fit(run, y);
      if (user_data != nullptr) self.status.user_data = user_data;
      changed = self.options.get();
      changed.targets = run.values_at(t, y);
      return;
    }
    self.status.user_data = user_data;
    const std::shared_ptr<ProjectedRun> run = self.obtain_run(y);
    run->prepare_continuation(t, y, nullptr);
    run->forget_history();
    start_own_run(self, run, t);
    self.options.set_targets(run->targets());
  });
  if (attached()) set_options(std::move(changed));
}

void Projector::project(sunrealtype t, N_Vector y, void* user_data) {
  ProjectorState& self = ProjectorState::of(*this);
  self.guarded([&] {
    require(y != nullptr, "the state vector is null");
    require(std::isfinite(t), "the time must be finite");
    if (!attached()) {
      self.status.user_data = user_data;
      return project_without_integrator(self, t, y);
    }
    Binding& binding = self.attached();
    require_fit(binding.run(), y);
    if (user_data != nullptr) self.status.user_data = user_data;
    binding.run().project_state(t, y, binding.origin());
  });
}

}  // namespace arkproj
