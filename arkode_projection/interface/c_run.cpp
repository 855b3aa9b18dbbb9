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

}  // namespace

int arkproj::c::record_failure(ARKProj proj) noexcept {
  try {
    const Error error = current_error();
    (proj != nullptr ? proj->message : handleless_message()) = error.what();
    if (proj != nullptr) proj->projector_message = proj->projector->last_message();
    return error.flag();
  } catch (...) {
    return ARKPROJ_MEM_FAIL;
  }
}

void arkproj::c::make_projector(ARKProj proj, Options options) {
  proj->projector =
      Projector(bind_invariants(*proj, integrator_data(proj)), proj->context, std::move(options));
  const ProjectorState& state = ProjectorState::of(*proj->projector);
  proj->user_data = &state.status.user_data;
  proj->sparse_model = state.invariants.get().sparse_gradients.model;
  proj->projector_message.clear();
}

void arkproj::c::require_on_all_ranks(Projector& projector, bool condition, const char* message) {
  if (condition) return;
  ProjectorState& self = ProjectorState::of(projector);
  self.guarded([&] { self.admit({}, [&] { fail(ARKPROJ_ILL_INPUT, message); }); });
}

void arkproj::c::fail_null_handle() { fail(ARKPROJ_MEM_NULL, "the ARKProj is null"); }

const char* ARKProjGetLastMessage(ARKProj proj) {
  if (proj == nullptr) return handleless_message().c_str();
  const std::string& latest = proj->projector->last_message();
  return (latest != proj->projector_message ? latest : proj->message).c_str();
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
    arkproj::c::require_on_all_ranks(projector, tret != nullptr, "tret is null");
    return projector.evolve(tout, yout, *tret, itask);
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
    // The rate function reads its user_data from there.
    const arkproj::ScopedValue scope(arkproj::ProjectorState::of(projector).status.user_data,
                                     user_data);
    const auto data = arkproj::c::integrator_data(proj);
    const arkproj::CheckReport report =
        arkproj::check(arkproj::c::bind_invariants(*proj, data),
                       arkproj::c::bind<arkproj::RhsFn>(rhs, data), t, y, options.rates);
    if (gradient_errors != nullptr) {
      std::copy(report.gradient_errors.begin(), report.gradient_errors.end(), gradient_errors);
    }
    if (drift_rates != nullptr) {
      std::copy(report.drift_rates.begin(), report.drift_rates.end(), drift_rates);
    }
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
