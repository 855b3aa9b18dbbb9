#include "arkode_projection/binding/evolve.hpp"
#include "arkode_projection/interface/projector_state.hpp"
#include "arkode_projection/vectors/small_kernels.hpp"

namespace arkproj {

Projector::Projector(Invariants invariants, SUNContext context, Options options)
    : state_(std::make_unique<ProjectorState>(std::move(invariants), context, std::move(options))) {
}

Projector::Projector(Projector&& other) noexcept = default;
Projector& Projector::operator=(Projector&& other) noexcept = default;
Projector::~Projector() = default;

ProjectorState& Projector::state() const { return ProjectorState::of(*this); }

void Projector::attach(Stepper stepper, void* arkode_mem, sunrealtype t0, N_Vector y0) {
  ProjectorState& self = state();
  self.guarded([&] {
    const Integrator integrator(stepper, arkode_mem);
    Attachment* earlier = self.bindings.arkode();
    require(earlier == nullptr || !earlier->holds(integrator),
            "this projection is attached already, to this same integrator");
    self.status.user_data = integrator.user_data();
    self.start_run(t0, y0, [&](std::shared_ptr<ProjectedRun> run, bool moved) {
      self.bindings.install_arkode(integrator, std::move(run), self.status, t0, moved,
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
    self.status.summary.rank = binding->run().rank();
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
    require(!std::isnan(tstop), "the stop time is NaN");
    attachment.set_stop_time(tstop);
  });
}

void Projector::reset(sunrealtype t, N_Vector y, Targets targets) {
  ProjectorState& self = state();
  self.guarded([&] {
    Binding& binding = self.attached();
    require(y != nullptr, "the state vector is null");
    ProjectedRun& run = binding.run();
    const bool keep = targets == Targets::kKeep;
    const bool within = keep && run.has_rates() && run.covers(t);
    if (within && t != run.time()) binding.require_in_step();
    const std::vector<double>& kept = within ? run.targets_at(t, binding.origin()) : run.targets();
    const bool moved = run.prepare_start(t, y, keep ? &kept : nullptr);
    binding.reset(t);
    if (moved) N_VScale(1, run.state(), y);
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
    require(!sized || y == nullptr || N_VGetLength(y) == attachment.run().length(),
            "weights, masks and sparse matrices have the old length; detach, resize the "
            "integrator, replace them and attach again");
    std::shared_ptr<ProjectedRun> run = self.make_run(options, y);
    if (run->prepare_start(t, y, nullptr)) N_VScale(1, run->candidate(), y);
    attachment.resize(std::move(run), y, hscale, t, resize_fn, resize_data);
    self.options.set_targets({});
  });
}

const Options& Projector::options() const { return state().options.get(); }

void Projector::set_options(Options options) {
  ProjectorState& self = state();
  self.guarded([&] {
    OwnedOptions chosen(std::move(options), self.invariants.get().count, &self.options);
    const std::vector<double>& targets = chosen.get().targets;
    const bool new_targets = !targets.empty() && targets != self.options.get().targets;
    if (!attached()) {
      self.own_run.has_present_options = false;
      if (new_targets || !self.own_run.has_start) self.own_run = {};
      self.options = std::move(chosen);
      return;
    }
    Binding& binding = self.attached();
    binding.require_support(chosen.get());
    const ProjectedRun& old = binding.run();
    std::shared_ptr<ProjectedRun> run = self.make_run(chosen.get(), old.whole(old.state()));
    bool moved = false;
    if (new_targets) {
      binding.require_in_step();
      moved = run->prepare_start(old.time(), old.whole(old.state()), &targets);
    } else {
      run->prepare_continuation(old.time(), old.whole(old.state()), &old.targets());
    }
    moved ? binding.move_to(std::move(run)) : binding.continue_with(std::move(run));
    binding.configure(chosen.get());
    self.options = std::move(chosen);
  });
}

Summary Projector::summary() const {
  ProjectorState& self = state();
  Summary summary = self.status.summary;
  if (attached() || self.own_run.has_start) summary.rank = self.current_run().rank();
  if (attached() && self.bindings.get()->has_unconfirmed_step())
    self.current_run().count_step(summary);
  return summary;
}

const std::vector<sunrealtype>& Projector::targets() const {
  return state().current_run().targets();
}

const std::vector<sunrealtype>& Projector::last_multipliers() const {
  return state().current_run().multipliers();
}

sunrealtype Projector::last_good_state(N_Vector y) const {
  ProjectorState& self = state();
  if (attached() && self.bindings.get()->has_unconfirmed_step()) self.attached();
  const ProjectedRun& run = self.current_run();
  require(y != nullptr && N_VGetLength(y) == run.length(),
          "the output vector is null or has another length than the state");
  N_VScale(1, run.state(), y);
  return run.time();
}

const std::string& Projector::last_message() const { return state().status.message; }

void enable_small_kernels(N_Vector y) {
  require(y != nullptr && install_small_kernels(y),
          "small kernels need a serial vector of 1 to 32 elements");
}

}  // namespace arkproj
