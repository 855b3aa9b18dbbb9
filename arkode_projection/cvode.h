/* Projection for CVODE (C99). Link arkode_projection::cvode. */
#ifndef ARKODE_PROJECTION_CVODE_H_
#define ARKODE_PROJECTION_CVODE_H_

#include <arkode_projection/arkode_projection.h>

#ifdef __cplusplus
extern "C" {
#endif

/* From here on, every step of a CV_BDF integrator that stands at (t0, y0) is projected, and so is
 * its error estimate. Go on calling CVode, and give its outputs to ARKProjProject.
 *
 * It takes the place of your CVodeSetProjFn, and sets the projection frequency to 1. A step that
 * cannot be projected is retried by CVODE. If CVode fails, ARKProjGetLastMessage has the cause. If
 * it gives up in an error test, the counters show that attempt until a call changes something.
 *
 * ARKProjReset calls CVodeReInit, and so does this function if it must move the start.
 * ARKProjEvolve, ARKProjGetDenseOutput, ARKProjSetStopTime and ARKProjResize are refused, as are
 * post-step functions and methods that replace the integrator's step. */
int ARKProjAttachCVode(ARKProj proj, void* cvode_mem, sunrealtype t0, N_Vector y0);

#ifdef __cplusplus
}
#endif

#endif /* ARKODE_PROJECTION_CVODE_H_ */
