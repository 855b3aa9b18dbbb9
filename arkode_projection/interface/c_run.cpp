// The C functions that create a projection and drive it.
#include <algorithm>
#include <memory>

#include "arkode_projection/interface/c_handle.hpp"
#include "arkode_projection/interface/projector_state.hpp"

using arkproj::Projector;
using arkproj::require;
using arkproj::c::guarded;

namespace {

// For failures that have no handle to keep their message.
std::string& handleless_message() {
  thread_local std::string message;
  return message;
}

arkproj::Invariants bind_invariants(ARKProj proj) {
  using arkproj::c::bind;
  const auto values = bind<arkproj::InvariantFn>(proj, proj->invariants);
  if (proj->sparse_gradients == nullptr)
    return {proj->count, values, bind<arkproj::GradientFn>(proj, proj->gradients)};
  return {proj->count, values,
          arkproj::SparseFunction{bind<arkproj::MatrixFn>(proj, proj->sparse_gradients),
                                  proj->sparse_model}};
}

}  // namespace

int arkproj::c::record_failure(ARKProj proj) noexcept {
  try {
    const Error error = current_error();
    (proj ? ProjectorState::of(*proj->projector).status.message : handleless_message()) =
        error.what();
    return error.flag();
  } catch (...) {
    return ARKPROJ_MEM_FAIL;
  }
}

void arkproj::c::make_projector(ARKProj proj, Options options) {
  proj->projector = Projector(bind_invariants(proj), proj->context, std::move(options));
  const ProjectorState& state = ProjectorState::of(*proj->projector);
  proj->user_data = &state.status.user_data;
  proj->sparse_model = state.invariants.get().sparse_gradients.model;
}

void arkproj::c::refuse(Projector& projector, const char* message) {
  ProjectorState& self = ProjectorState::of(projector);
  self.guarded([&] { self.admit({}, [&] { fail(ARKPROJ_ILL_INPUT, message); }); });
  fail(ARKPROJ_ILL_INPUT, message);  // the agreement has thrown already
}

void arkproj::c::fail_null_handle() { fail(ARKPROJ_MEM_NULL, "the ARKProj is null"); }

const char* ARKProjGetLastMessage(ARKProj proj) {
  return (proj ? proj->projector->last_message() : handleless_message()).c_str();
}

int ARKProjCreate(int count, ARKProjInvariantFn invariants, ARKProjGradientFn gradients,
                  SUNContext context, ARKProj* proj) {
  try {
    require(proj != nullptr, "the pointer that should receive the ARKProj is null");
    *proj = nullptr;
    auto handle = std::make_unique<ARKProjMem>();
    handle->count = count;
    handle->invariants = invariants;
    handle->gradients = gradients;
    handle->context = context;
    arkproj::c::make_projector(handle.get(), {});
    *proj = handle.release();
    return ARKPROJ_SUCCESS;
  } catch (...) {
    return arkproj::c::record_failure(nullptr);
  }
}

void ARKProjFree(ARKProj* proj) {
  if (proj == nullptr) return;
  delete *proj;
  *proj = nullptr;
}

int ARKProjAttach(ARKProj proj, ARKProjStepper stepper, void* arkode_mem, sunrealtype t0,
                  N_Vector y0) {
  return guarded(proj, [&](Projector& projector) {
    projector.attach(arkproj::c::convert<arkproj::Stepper>(stepper), arkode_mem, t0, y0);
  });
}

int ARKProjDetach(ARKProj proj) {
  return guarded(proj, [](Projector& projector) { projector.detach(); });
}

int ARKProjEvolve(ARKProj proj, sunrealtype tout, N_Vector yout, sunrealtype* tret, int itask) {
  return guarded(proj, [&](Projector& projector) {
    if (tret != nullptr) return projector.evolve(tout, yout, *tret, itask);
    arkproj::ProjectorState::of(projector).attached_to_arkode();
    arkproj::c::refuse(projector, "tret is null");
  });
}

int ARKProjGetDenseOutput(ARKProj proj, sunrealtype t, N_Vector y) {
  return guarded(proj, [&](Projector& projector) { projector.dense_output(t, y); });
}

int ARKProjSetStopTime(ARKProj proj, sunrealtype tstop) {
  return guarded(proj, [&](Projector& projector) { projector.set_stop_time(tstop); });
}

int ARKProjReset(ARKProj proj, sunrealtype t, N_Vector y) {
  return guarded(proj, [&](Projector& projector) { projector.reset(t, y); });
}

int ARKProjResetKeepTargets(ARKProj proj, sunrealtype t, N_Vector y) {
  return guarded(proj,
                 [&](Projector& projector) { projector.reset(t, y, arkproj::Targets::kKeep); });
}

int ARKProjResize(ARKProj proj, N_Vector y, sunrealtype hscale, sunrealtype t,
                  ARKVecResizeFn resize, void* resize_data) {
  return guarded(
      proj, [&](Projector& projector) { projector.resize(y, hscale, t, resize, resize_data); });
}

int ARKProjSetTargetsFromState(ARKProj proj, sunrealtype t, N_Vector y, void* user_data) {
  return guarded(proj,
                 [&](Projector& projector) { projector.set_targets_from_state(t, y, user_data); });
}

int ARKProjProject(ARKProj proj, sunrealtype t, N_Vector y, void* user_data) {
  return guarded(proj, [&](Projector& projector) { projector.project(t, y, user_data); });
}

int ARKProjCheck(ARKProj proj, ARKRhsFn rhs, sunrealtype t, N_Vector y, void* user_data,
                 sunrealtype* gradient_errors, sunrealtype* drift_rates) {
  return guarded(proj, [&](Projector& projector) {
    const arkproj::Options& options = projector.options();
    require(!options.local_invariants || y == nullptr || !arkproj::is_distributed(y),
            "local invariants can be checked only on a vector in one process");
    // The callbacks read their user_data from there.
    const arkproj::ScopedValue scope(arkproj::ProjectorState::of(projector).status.user_data,
                                     user_data);
    const arkproj::CheckReport report = arkproj::check(
        bind_invariants(proj), arkproj::c::bind<arkproj::RhsFn>(proj, rhs), t, y, options.rates);
    if (gradient_errors != nullptr)
      std::copy_n(report.gradient_errors.begin(), proj->count, gradient_errors);
    if (drift_rates != nullptr) std::copy_n(report.drift_rates.begin(), proj->count, drift_rates);
    if (!report.passed()) throw arkproj::Error(ARKPROJ_CHECK_FAIL, report.message);
  });
}

int ARKProjEnableSmallKernels(N_Vector y) {
  try {
    arkproj::enable_small_kernels(y);
    return ARKPROJ_SUCCESS;
  } catch (...) {
    return arkproj::c::record_failure(nullptr);
  }
}
