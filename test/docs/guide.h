#ifndef TEST_DOCS_GUIDE_H_
#define TEST_DOCS_GUIDE_H_

#include <arkode_projection/arkode_projection.h>

#ifdef __cplusplus
extern "C" {
#endif

int guide_damped(N_Vector y, SUNContext context);
int guide_symmetric_with_kick(N_Vector y, SUNContext context);
int guide_checkpoint(N_Vector y, sunrealtype* saved_t, N_Vector saved, sunrealtype* targets,
                     SUNContext context);
int guide_resume(sunrealtype t, N_Vector y, const sunrealtype* targets, SUNContext context);

#ifdef __cplusplus
}
#endif

#endif /* TEST_DOCS_GUIDE_H_ */
