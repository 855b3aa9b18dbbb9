#include "arkode_projection/cvode.hpp"

#include "arkode_projection/binding/cvode_attachment.hpp"
#include "arkode_projection/cvode.h"
#include "arkode_projection/interface/c_handle.hpp"
#include "arkode_projection/interface/projector_state.hpp"

void arkproj::attach_cvode(Projector& projector, void* cvode_mem, sunrealtype t0, N_Vector y0) {
  ProjectorState& self = ProjectorState::of(projector);
  const Options& options = self.options.get();
  const auto checks = [&] {
    CvodeAttachment::validate(options);
    self.status.user_data = CvodeAttachment::validate(cvode_mem, t0);
  };
  self.guarded([&] {
    self.start_run(t0, y0, checks, [&](std::shared_ptr<Run> run, bool moved) {
      self.bindings.install(std::make_unique<CvodeAttachment>(cvode_mem, std::move(run),
                                                              self.status, t0, moved, options));
    });
  });
}

int ARKProjAttachCVode(ARKProj proj, void* cvode_mem, sunrealtype t0, N_Vector y0) {
  return arkproj::c::guarded(proj, [&](arkproj::Projector& projector) {
    arkproj::attach_cvode(projector, cvode_mem, t0, y0);
  });
}
