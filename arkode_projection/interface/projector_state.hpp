#pragma once

#include <cmath>
#include <memory>
#include <new>
#include <utility>

#include "arkode_projection/arkode_projection.hpp"
#include "arkode_projection/binding/binding_holder.hpp"
#include "arkode_projection/binding/scoped_value.hpp"
#include "arkode_projection/interface/option_rules.hpp"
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
  // Consensus::admit among the ranks of the current run. Without one, no others are known.
  template <class Checks>
  void admit(std::initializer_list<double> arguments, Checks checks) {
    if (Run* run = current_run()) return run->workspace().ranks().admit(arguments, checks);
    checks();
  }

  // These two bring the binding up to date first.
  Binding& attached();
  Attachment& attached_to_arkode();
  // The integrator's run, or else that of project(), or else null.
  Run* current_run();

  // A new run with the history of `old`, for the same vectors.
  std::shared_ptr<Run> succeed(Run& old, const Options& chosen);
  std::shared_ptr<Run> make_run(const Options& chosen, const std::shared_ptr<Workspace>& workspace);
  // For a start at (t, y), once the ranks of y have passed the checks. It is an earlier run, if
  // that has the present options and fits y.
  template <class Checks>
  std::shared_ptr<Run> obtain_run(double t, N_Vector y, Checks checks) {
    require(y != nullptr, "the state vector is null");
    const std::shared_ptr<Run> earlier = reusable_run(y);
    const auto workspace = earlier ? nullptr : std::make_shared<Workspace>(y);
    (earlier ? earlier->workspace() : *workspace)
        .ranks()
        .admit({t, fingerprint_of(options.get())}, [&] {
          checks();
          validate_combination(options.get(), invariants.get());
          require(std::isfinite(t), "the time must be finite");
        });
    return earlier ? earlier : make_run(options.get(), workspace);
  }
  std::shared_ptr<Run> reusable_run(N_Vector y) const;
  // Proposes a start by the options' rule. Returns whether it had to move.
  static bool propose_start(Run& run, const Options& chosen, double t, N_Vector y,
                            const double* targets);

  // Attaches: after the checks it proposes a start, and calls bind(run, whether that had to move).
  template <class Checks, class Bind>
  void start_run(double t0, N_Vector y0, Checks checks, Bind bind) {
    const std::shared_ptr<Run> run = obtain_run(t0, y0, checks);
    const std::vector<double>& targets = options.get().targets;
    const Summary earlier = std::exchange(status.summary, {});
    bool moved = false;
    try {
      moved =
          propose_start(*run, options.get(), t0, y0, targets.empty() ? nullptr : targets.data());
      bind(run, moved);
    } catch (...) {
      status.summary = earlier;
      throw;
    }
    own_run = {};
    if (moved) N_VScale(1, run->history().state(), y0);
  }

  // `sets_targets` makes the given targets the live ones even if the option had them already.
  void change_options(Options given, bool sets_targets);
  // Without an integrator.
  void start_own_run(double t, N_Vector y, const double* targets);
  void project_own_step(double t, N_Vector y);

  OwnedInvariants invariants;
  SUNContext context;
  OwnedOptions options;
  ProjectorStatus status;
  bool busy = false;
  // Without an integrator: the run of project(), or the last integrator's, kept for the next.
  struct {
    std::shared_ptr<Run> run;
    bool has_present_options = false;
    bool has_start = false;        // its history is project()'s
    bool has_new_targets = false;  // which its last state does not meet
  } own_run;
  BindingHolder bindings;
};

}  // namespace arkproj
