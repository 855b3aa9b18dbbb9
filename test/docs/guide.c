/* The C code of docs/guide.md. Each function returns a flag, and guide_test.cpp judges the state.
 */
#include "test/docs/guide.h"

#include <arkode/arkode_erkstep.h>
#include <nvector/nvector_serial.h>

#if SUNDIALS_VERSION_MAJOR * 100 + SUNDIALS_VERSION_MINOR < 701
#define ARKodeSetFixedStep ERKStepSetFixedStep
#define ARKodeFree ERKStepFree
#endif

static int undamped_rhs(sunrealtype t, N_Vector y, N_Vector ydot, void* user_data) {
  NV_Ith_S(ydot, 0) = NV_Ith_S(y, 1);
  NV_Ith_S(ydot, 1) = -NV_Ith_S(y, 0);
  return 0;
}

static int rhs(sunrealtype t, N_Vector y, N_Vector ydot, void* user_data) {
  undamped_rhs(t, y, ydot, user_data);
  NV_Ith_S(ydot, 1) -= 0.001 * NV_Ith_S(y, 1);
  return 0;
}

static int energy(sunrealtype t, N_Vector y, sunrealtype* values, void* user_data) {
  values[0] = N_VDotProd(y, y) / 2;
  return 0;
}

static int gradient(sunrealtype t, N_Vector y, N_Vector* columns, void* user_data) {
  N_VScale(1, y, columns[0]);
  return 0;
}

static int rate(sunrealtype t, N_Vector y, sunrealtype* rates, void* user_data) {
  rates[0] = -0.001 * NV_Ith_S(y, 1) * NV_Ith_S(y, 1);
  return 0;
}

int guide_damped(N_Vector y, SUNContext context) {
  sunrealtype t = 0;
  void* user_data = NULL;
  void* arkode = ERKStepCreate(rhs, t, y, context);

  ARKProj proj;
  int flag = ARKProjCreate(1, energy, gradient, context, &proj);
  if (flag == 0) flag = ARKProjSetRateFn(proj, rate);
  if (flag == 0) flag = ARKProjCheck(proj, rhs, t, y, user_data, NULL, NULL); /* while developing */
  if (flag == 0) flag = ARKProjAttach(proj, ARKPROJ_ERKSTEP, arkode, t, y);
  if (flag == 0) flag = ARKProjEvolve(proj, 10, y, &t, ARK_NORMAL);
  if (flag < 0) fprintf(stderr, "%s\n", ARKProjGetLastMessage(proj));
  ARKProjFree(&proj);

  ARKodeFree(&arkode);
  return flag;
}

int guide_symmetric_with_kick(N_Vector y, SUNContext context) {
  sunrealtype t = 0;
  void* arkode = ERKStepCreate(undamped_rhs, t, y, context);
  ARKProj proj;
  ARKProjCreate(1, energy, gradient, context, &proj);

  ARKodeSetFixedStep(arkode, 0.1);
  ARKProjSetMethod(proj, ARKPROJ_METHOD_SYMMETRIC);
  ARKProjSetIncrement(proj, ARKPROJ_INCREMENT_GAUSS4);
  ARKProjSetRhsFn(proj, undamped_rhs);
  int flag = ARKProjAttach(proj, ARKPROJ_ERKSTEP, arkode, t, y);

  if (flag >= 0) flag = ARKProjEvolve(proj, 5, y, &t, ARK_NORMAL);
  NV_Ith_S(y, 1) += 1; /* a kick, which changes the energy */
  if (flag >= 0) flag = ARKProjReset(proj, t, y);
  if (flag >= 0) flag = ARKProjEvolve(proj, 10, y, &t, ARK_NORMAL);

  ARKProjFree(&proj);
  ARKodeFree(&arkode);
  return flag;
}

/* Writes the state at t = 5 to `saved`, and goes on to t = 10. */
int guide_checkpoint(N_Vector y, sunrealtype* saved_t, N_Vector saved, sunrealtype* targets,
                     SUNContext context) {
  sunrealtype t = 0;
  void* arkode = ERKStepCreate(undamped_rhs, t, y, context);
  ARKodeSetFixedStep(arkode, 0.3);
  ARKProj proj;
  int flag = ARKProjCreate(1, energy, gradient, context, &proj);
  if (flag == 0) flag = ARKProjAttach(proj, ARKPROJ_ERKSTEP, arkode, t, y);

  if (flag >= 0) flag = ARKProjEvolve(proj, 5, y, &t, ARK_NORMAL);
  if (flag >= 0) flag = ARKProjResetKeepTargets(proj, t, y);
  if (flag >= 0) flag = ARKProjGetTargets(proj, targets); /* store these with t and y */

  *saved_t = t;
  N_VScale(1, y, saved);
  if (flag >= 0) flag = ARKProjEvolve(proj, 10, y, &t, ARK_NORMAL);
  ARKProjFree(&proj);
  ARKodeFree(&arkode);
  return flag;
}

int guide_resume(sunrealtype t, N_Vector y, const sunrealtype* targets, SUNContext context) {
  void* arkode = ERKStepCreate(undamped_rhs, t, y, context);
  ARKodeSetFixedStep(arkode, 0.3);
  ARKProj proj;

  int flag = ARKProjCreate(1, energy, gradient, context, &proj);
  if (flag == 0) flag = ARKProjSetTargets(proj, targets);
  if (flag == 0) flag = ARKProjAttach(proj, ARKPROJ_ERKSTEP, arkode, t, y);

  if (flag >= 0) flag = ARKProjEvolve(proj, 10, y, &t, ARK_NORMAL);
  ARKProjFree(&proj);
  ARKodeFree(&arkode);
  return flag;
}
