#include <cmath>

#include "arkode_projection/interface/command_line.hpp"
#include "arkode_projection/interface/projector_state.hpp"
#include "arkode_projection/interface/statistics.hpp"

namespace arkproj {
namespace {

void require_state(double t, N_Vector y) {
  require(y != nullptr, "the state vector is null");
  require(std::isfinite(t), "the time must be finite");
}

void require_fit(Run& run, N_Vector y) {
  require(run.workspace().whole().resembles(y),
          "the state is of another length or kind than the one that gave the targets");
}

Run& readable_run(ProjectorState& self) {
  require(self.current_run() != nullptr, "no integrator is attached");
  return *self.current_run();
}

// Asking CVODE is no option for a getter that may outlive it.
bool has_unconfirmed_step(const ProjectorState& self) {
  return self.bindings.get() != nullptr && self.bindings.get()->has_unconfirmed_step();
}

// Moving targets are interpolated, so the integrator must still be where the run is.
void require_targets_at(Binding& binding, double t) {
  if (binding.run().rates() && t != binding.run().history().time()) binding.require_in_step();
}

}  // namespace

Projector::Projector(Invariants invariants, SUNContext context, Options options)
    : state_(std::make_unique<ProjectorState>(std::move(invariants), context, std::move(options))) {
}

Projector::Projector(Projector&& other) noexcept = default;
Projector& Projector::operator=(Projector&& other) noexcept = default;
Projector::~Projector() = default;

ProjectorState& Projector::state() const { return ProjectorState::of(*this); }

void Projector::attach(Stepper stepper, void* arkode_mem, sunrealtype t0, N_Vector y0) {
  ProjectorState& self = state();
  std::optional<Integrator> integrator;
  const auto checks = [&] {
    integrator.emplace(stepper, arkode_mem);
    Attachment* earlier = self.bindings.arkode();
    require(earlier == nullptr || !earlier->holds(*integrator),
            "this projection is attached already, to this same integrator");
    require_start_time(t0, integrator->current_time(), integrator->step_count());
    Attachment::validate(*integrator, self.options.get());
    self.status.user_data = integrator->user_data();
  };
  self.guarded([&] {
    self.start_run(t0, y0, checks, [&](std::shared_ptr<Run> run, bool moved) {
      self.bindings.install_arkode(*integrator, std::move(run), self.status, t0, moved,
                                   self.options.get());
    });
  });
}

void Projector::detach() {
  ProjectorState& self = state();
  self.guarded([&] {
    Binding* binding = self.bindings.get();
    require(binding != nullptr, "no integrator is attached");
    binding->detach();
    self.own_run = {binding->shared_run(), true, false};
    self.bindings.install(nullptr);
  });
}

bool Projector::attached() const { return state().bindings.get() != nullptr; }

void* Projector::user_data() const { return state().status.user_data; }

int Projector::evolve(sunrealtype tout, N_Vector yout, sunrealtype& tret, int itask) {
  ProjectorState& self = state();
  return self.guarded([&] {
    return arkproj::evolve(self.attached_to_arkode(), self.status.summary,
                           self.options.get().max_retries, tout, yout, tret, itask);
  });
}

void Projector::dense_output(sunrealtype t, N_Vector y) {
  ProjectorState& self = state();
  self.guarded([&] { arkproj::dense_output(self.attached_to_arkode(), t, y); });
}

void Projector::set_stop_time(sunrealtype tstop) {
  ProjectorState& self = state();
  self.guarded([&] {
    Attachment& attachment = self.attached_to_arkode();
    self.admit({tstop}, [&] { require(!std::isnan(tstop), "the stop time is NaN"); });
    attachment.rewinder().set_stop_time(tstop);
  });
}

void Projector::reset(sunrealtype t, N_Vector y, Targets targets) {
  ProjectorState& self = state();
  self.guarded([&] {
    Binding& binding = self.attached();
    Run& run = binding.run();
    const bool keep = targets == Targets::kKeep;
    const bool within = keep && binding.covers(t);
    self.admit({t, keep ? 1.0 : 0.0}, [&] {
      require_state(t, y);
      const sunindextype length = run.workspace().whole().length();
      require(N_VGetLength(y) == length, "the state has length ", N_VGetLength(y), ", not ", length,
              "; a new length needs a resize");
      if (run.workspace().confined()) require_fit(run, y);
      if (within) require_targets_at(binding, t);
    });
    const double* kept = within ? binding.targets_at(t) : nullptr;
    if (keep && kept == nullptr) kept = run.history().targets().data();
    const bool moved = ProjectorState::propose_start(run, self.options.get(), t, y, kept);
    binding.reset(t);
    if (moved) N_VScale(1, run.history().state(), y);
    if (!keep) self.options.set_targets({});
  });
}

void Projector::resize(N_Vector y, sunrealtype hscale, sunrealtype t, ARKVecResizeFn resize_fn,
                       void* resize_data) {
  ProjectorState& self = state();
  self.guarded([&] {
    Attachment& attachment = self.attached_to_arkode();
    const Options& options = self.options.get();
    const bool sized = options.weights != nullptr || options.fixed_components != nullptr ||
                       options.constraints != nullptr || options.rhs_jacobian.model != nullptr ||
                       self.invariants.get().sparse_gradients.model != nullptr;
    self.admit({t, hscale}, [&] {
      require_state(t, y);
      require(!sized || N_VGetLength(y) == attachment.run().workspace().whole().length(),
              "weights, masks and sparse matrices have the old length; detach, resize the "
              "integrator, replace them and attach again");
    });
    std::shared_ptr<Run> run = self.make_run(options, std::make_shared<Workspace>(y));
    if (ProjectorState::propose_start(*run, options, t, y, nullptr))
      N_VScale(1, run->proposal().z.state(), y);
    attachment.resize(std::move(run), y, hscale, t, resize_fn, resize_data);
    self.options.set_targets({});
  });
}

void Projector::set_targets_from_state(sunrealtype t, N_Vector y, void* user_data) {
  ProjectorState& self = state();
  self.guarded([&] {
    Binding* binding = attached() ? &self.attached() : nullptr;
    self.admit({t}, [&] {
      require_state(t, y);
      if (binding != nullptr) require_fit(binding->run(), y);
    });
    if (binding == nullptr || user_data != nullptr) self.status.user_data = user_data;
    if (binding == nullptr) {
      self.start_own_run(t, y, nullptr);
      return self.options.set_targets(self.own_run.run->history().targets());
    }
    Options changed = self.options.get();
    binding->run().propose_start(t, y, nullptr, OffTarget::kIgnore);
    changed.targets = binding->run().proposal().targets;
    self.change_options(std::move(changed), true);
  });
}

void Projector::project(sunrealtype t, N_Vector y, void* user_data) {
  ProjectorState& self = state();
  self.guarded([&] {
    Binding* binding = attached() ? &self.attached() : nullptr;
    const Options& options = self.options.get();
    bool first = false;
    self.admit({t}, [&] {
      require_state(t, y);
      Run* run = self.current_run();
      // New targets may come with another kind of state.
      first = run == nullptr || (self.own_run.has_new_targets && !options.targets.empty() &&
                                 !run->workspace().whole().resembles(y));
      if (binding == nullptr) validate_without_integrator(options);
      if (first) return;
      if (binding == nullptr && !self.own_run.has_present_options)
        validate_combination(options, self.invariants.get());
      require_fit(*run, y);
      if (binding != nullptr) require_targets_at(*binding, t);
    });
    if (binding == nullptr || user_data != nullptr) self.status.user_data = user_data;
    if (binding != nullptr) return binding->project_state(t, y);
    require(!first || !options.targets.empty(),
            "there are no targets to project onto; call ARKProjSetTargetsFromState or "
            "ARKProjSetTargets, or attach an integrator");
    first ? self.start_own_run(t, y, options.targets.data()) : self.project_own_step(t, y);
    Run& run = *self.own_run.run;
    run.workspace().whole().copy(run.history().state(), y);
  });
}

const Options& Projector::options() const { return state().options.get(); }

void Projector::set_options(Options options) {
  state().guarded([&] { state().change_options(std::move(options), false); });
}

void Projector::read_arguments(const char* prefix, int argc, const char* const* argv) {
  ProjectorState& self = state();
  self.guarded([&] {
    Options changed;
    self.admit({}, [&] { changed = with_arguments(options(), prefix, argc, argv); });
    self.change_options(std::move(changed), false);
  });
}

void Projector::set_targets(std::vector<sunrealtype> targets) {
  state().guarded([&] {
    Options changed = options();
    changed.targets = std::move(targets);
    state().change_options(std::move(changed), true);
  });
}

Summary Projector::summary() const {
  Summary summary = state().status.summary;
  if (has_unconfirmed_step(state())) readable_run(state()).proposal().count_step(summary);
  return summary;
}

void Projector::print_all_stats(std::ostream& out, SUNOutputFormat format) const {
  Run* run = state().current_run();
  double t = run != nullptr ? run->history().time() : 0;
  if (has_unconfirmed_step(state())) t = readable_run(state()).proposal().z.time();
  print_statistics(out, t, summary(), format);
}

const std::vector<sunrealtype>& Projector::targets() const {
  return readable_run(state()).history().targets();
}

const std::vector<sunrealtype>& Projector::last_multipliers() const {
  if (has_unconfirmed_step(state())) return state().status.unconfirmed_multipliers;
  return readable_run(state()).history().multipliers();
}

std::vector<sunrealtype> Projector::tolerances() const {
  return readable_run(state()).history().tolerances(options());
}

sunrealtype Projector::last_good_state(N_Vector y) const {
  if (has_unconfirmed_step(state())) state().attached();
  Run& run = readable_run(state());
  require(y != nullptr && N_VGetLength(y) == run.workspace().whole().length(),
          "the output vector is null or has another length than the state");
  N_VScale(1, run.history().state(), y);
  return run.history().time();
}

const std::string& Projector::last_message() const { return state().status.message; }

void enable_small_kernels(N_Vector y) {
  require(y != nullptr && install_small_kernels(y),
          "small kernels need a serial vector of 1 to 32 elements");
}

}  // namespace arkproj
