// The C++17 interface.
//
//   arkproj::Projector projector({count, invariants, gradients}, context);
//   projector.attach(arkproj::Stepper::kErkStep, arkode_mem, t0, y);
//   projector.evolve(tout, y, t);  // or ARKODE's own Evolve
#pragma once

#include <arkode/arkode.h>
#include <arkode_projection/version.h>
#include <arkode_projection/callbacks.hpp>
#include <arkode_projection/check.hpp>
#include <arkode_projection/error.hpp>
#include <arkode_projection/options.hpp>
#include <arkode_projection/summary.hpp>

#include <memory>
#include <string>
#include <vector>

namespace arkproj {

enum class Targets { kFromState, kKeep };

struct ProjectorState;

// An ARKProj of arkode_projection.h, which states the contract of each function named here. A
// failure throws Error. A Projector that was moved from throws too.
class Projector {
 public:
  // ARKProjCreate, and ARKProjSetSparseGradientFn if the invariants have sparse gradients.
  Projector(Invariants invariants, SUNContext context, Options options = {});
  Projector(Projector&& other) noexcept;
  Projector& operator=(Projector&& other) noexcept;
  // ARKProjFree.
  ~Projector();

  // ARKProjAttach and ARKProjDetach.
  void attach(Stepper stepper, void* arkode_mem, sunrealtype t0, N_Vector y0);
  void detach();
  bool attached() const;
  // What a C callback that ran now would get as its last argument.
  void* user_data() const;

  // ARKProjEvolve. Returns ARK_SUCCESS, ARK_TSTOP_RETURN or ARK_ROOT_RETURN.
  int evolve(sunrealtype tout, N_Vector yout, sunrealtype& tret, int itask = ARK_NORMAL);
  // ARKProjGetDenseOutput.
  void dense_output(sunrealtype t, N_Vector y);
  // ARKProjSetStopTime.
  void set_stop_time(sunrealtype tstop);
  // ARKProjReset, or with Targets::kKeep ARKProjResetKeepTargets.
  void reset(sunrealtype t, N_Vector y, Targets targets = Targets::kFromState);
  // ARKProjResize.
  void resize(N_Vector y, sunrealtype hscale, sunrealtype t, ARKVecResizeFn resize_fn = nullptr,
              void* resize_data = nullptr);

  // ARKProjSetTargetsFromState and ARKProjProject.
  void set_targets_from_state(sunrealtype t, N_Vector y, void* user_data = nullptr);
  void project(sunrealtype t, N_Vector y, void* user_data = nullptr);

  // All options change at once. If they are refused, the old ones stay. The live targets change
  // only if the option `targets` does.
  const Options& options() const;
  void set_options(Options options);
  // ARKProjSetOptions.
  void read_arguments(const char* prefix, int argc, const char* const* argv);
  // ARKProjSetTargets.
  void set_targets(std::vector<sunrealtype> targets);

  // All counters. Writing it to a stream is ARKProjPrintSummary.
  Summary summary() const;
  // ARKProjPrintAllStats.
  void print_all_stats(std::ostream& out, SUNOutputFormat format) const;
  // ARKProjGetTargets and ARKProjGetLastMultipliers. The references last until the options change.
  const std::vector<sunrealtype>& targets() const;
  const std::vector<sunrealtype>& last_multipliers() const;
  // ARKProjGetTolerances.
  std::vector<sunrealtype> tolerances() const;
  // ARKProjGetLastGoodState. Returns the time.
  sunrealtype last_good_state(N_Vector y) const;
  // ARKProjGetLastMessage, for an application that calls the integrator's own Evolve.
  const std::string& last_message() const;

 private:
  friend struct ProjectorState;
  ProjectorState& state() const;

  std::unique_ptr<ProjectorState> state_;
};

// ARKProjGetVersion and ARKProjGetReturnFlagName.
const char* version();
const char* flag_name(int flag);

// ARKProjEnableSmallKernels.
void enable_small_kernels(N_Vector y);

}  // namespace arkproj
