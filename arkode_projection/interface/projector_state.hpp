#pragma once

#include <memory>
#include <new>
#include <utility>

#include "arkode_projection/arkode_projection.hpp"
#include "arkode_projection/binding/binding_holder.hpp"
#include "arkode_projection/binding/scoped_value.hpp"
#include "arkode_projection/interface/owned_options.hpp"

namespace arkproj {

// What a Projector holds, and what its functions share.
struct ProjectorState {
  ProjectorState(Invariants given_invariants, SUNContext given_context, Options given_options);
  static ProjectorState& of(const Projector& projector);

  // Runs an action, and remembers why it failed.
  template <class Action>
  auto guarded(Action action) {
    require(!busy && !(bindings.get() != nullptr && bindings.get()->in_hook()),
            "a callback called back into its own projection");
    const ScopedValue scope(busy, true);
    try {
      return action();
    } catch (const Error& error) {
      status.message = error.what();
      throw;
    } catch (const std::bad_alloc&) {
      status.message = "out of memory";
      throw Error(ARKPROJ_MEM_FAIL, status.message);
    }
  }

  // These two bring the binding up to date first.
  Binding& attached();
  Attachment& attached_to_arkode();
  // The integrator's run, or else that of project().
  ProjectedRun& current_run();

  std::shared_ptr<ProjectedRun> make_run(const Options& chosen, N_Vector model);
  // An earlier run, if it has the present options and fits y; else a new one.
  std::shared_ptr<ProjectedRun> obtain_run(N_Vector y);

  // Prepares a start, and calls bind(run, whether the start had to move).
  template <class Bind>
  void start_run(double t0, N_Vector y0, Bind bind) {
    const std::vector<double>& targets = options.get().targets;
    const Summary earlier = std::exchange(status.summary, {});
    bool moved = false;
    try {
      const std::shared_ptr<ProjectedRun> run = obtain_run(y0);
      moved = run->prepare_start(t0, y0, targets.empty() ? nullptr : &targets);
      bind(run, moved);
      run->forget_history();
    } catch (...) {
      status.summary = earlier;
      throw;
    }
    own_run = {};
    if (moved) N_VScale(1, bindings.get()->run().state(), y0);
  }

  OwnedInvariants invariants;
  SUNContext context;
  OwnedOptions options;
  ProjectorStatus status;
  bool busy = false;
  std::weak_ptr<ProjectedRun> model_user;  // the run that fills the sparse model itself
  // Without an integrator: the run of project(), or the last integrator's, kept for the next.
  struct {
    std::shared_ptr<ProjectedRun> run;
    bool has_present_options = false;
    bool has_start = false;      // its targets and last state are project()'s
    bool has_projected = false;  // so its options suit project()
  } own_run;
  BindingHolder bindings;
};

}  // namespace arkproj
