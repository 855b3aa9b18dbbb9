/* The C code of docs/guide.md. Each function returns a flag, and guide_test.cpp judges the state.
 */
#include "test/docs/guide.h"

#include <arkode/arkode_erkstep.h>
#include <nvector/nvector_serial.h>

#if SUNDIALS_VERSION_MAJOR * 100 + SUNDIALS_VERSION_MINOR < 701
#define ARKodeEvolve ERKStepEvolve
#define ARKodeSetFixedStep ERKStepSetFixedStep
#define ARKodeFree ERKStepFree
#endif

/* q' = p, p' = -q - 0.1 p. The added unknown w is the energy lost so far: w' = 0.1 p^2. */
static int rhs(sunrealtype t, N_Vector y, N_Vector ydot, void* user_data) {
  const sunrealtype q = NV_Ith_S(y, 0), p = NV_Ith_S(y, 1);
  NV_Ith_S(ydot, 0) = p;
  NV_Ith_S(ydot, 1) = -q - 0.1 * p;
  NV_Ith_S(ydot, 2) = 0.1 * p * p;
  return 0;
}

static int invariants(sunrealtype t, N_Vector y, sunrealtype* values, void* user_data) {
  const sunrealtype q = NV_Ith_S(y, 0), p = NV_Ith_S(y, 1), w = NV_Ith_S(y, 2);
  values[0] = (q * q + p * p) / 2 + w;
  return 0;
}

static int gradients(sunrealtype t, N_Vector y, N_Vector* columns, void* user_data) {
  NV_Ith_S(columns[0], 0) = NV_Ith_S(y, 0);
  NV_Ith_S(columns[0], 1) = NV_Ith_S(y, 1);
  NV_Ith_S(columns[0], 2) = 1;
  return 0;
}

int guide_attach(N_Vector y, SUNContext context) {
  sunrealtype t = 0;
  void* arkode = ERKStepCreate(rhs, t, y, context);

  ARKProj proj;
  int flag = ARKProjCreate(1, invariants, gradients, context, &proj);
  if (flag == 0) flag = ARKProjCheck(proj, rhs, t, y, NULL, NULL, NULL); /* while developing */
  if (flag == 0) flag = ARKProjAttach(proj, ARKPROJ_ERKSTEP, arkode, t, y);
  while (flag >= 0 && t < 10) flag = ARKodeEvolve(arkode, 10, y, &t, ARK_ONE_STEP);
  if (flag < 0) fprintf(stderr, "%s\n", ARKProjGetLastMessage(proj));
  ARKProjFree(&proj);

  ARKodeFree(&arkode);
  return flag;
}

int guide_symmetric_with_kick(N_Vector y, SUNContext context) {
  sunrealtype t = 0;
  void* arkode = ERKStepCreate(rhs, t, y, context);
  ARKProj proj;
  ARKProjCreate(1, invariants, gradients, context, &proj);

  ARKodeSetFixedStep(arkode, 0.1);
  ARKProjSetMethod(proj, ARKPROJ_METHOD_SYMMETRIC);
  ARKProjSetIncrement(proj, ARKPROJ_INCREMENT_GAUSS4);
  ARKProjSetRhsFn(proj, rhs);
  int flag = ARKProjAttach(proj, ARKPROJ_ERKSTEP, arkode, t, y);

  if (flag >= 0) flag = ARKProjEvolve(proj, 5, y, &t, ARK_NORMAL);
  NV_Ith_S(y, 1) += 1; /* a kick, which changes the energy */
  if (flag >= 0) flag = ARKProjReset(proj, t, y);
  if (flag >= 0) flag = ARKProjEvolve(proj, 10, y, &t, ARK_NORMAL);

  ARKProjFree(&proj);
  ARKodeFree(&arkode);
  return flag;
}
