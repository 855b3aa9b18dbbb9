/* The C interface (C99). This header is the reference for it, and for the C++ and Fortran ones.
 *
 *   ARKProj proj;
 *   ARKProjCreate(count, invariants, gradients, context, &proj);
 *   ARKProjAttach(proj, ARKPROJ_ERKSTEP, arkode_mem, t0, y0);
 *   ARKProjEvolve(proj, tout, y, &t, ARK_NORMAL);
 *   ARKProjFree(&proj);
 *
 * Unless its comment says otherwise, these rules hold for every function:
 * - It returns 0, or a negative flag from flags.h. ARKProjGetLastMessage then names the cause.
 * - A refused call changes nothing, and an option changes only itself. docs/guide.md has the laws.
 * - You keep what you pass. Arrays, vectors and matrices are copied.
 * - An ARKProj serves one thread at a time, and its own callbacks may call only those under
 * Results.
 * - Under MPI, all ranks make the same calls and get the same flag, whatever one of them passes.
 *   That needs a state from attach or ARKProjSetTargetsFromState. The Results never communicate.
 *
 * A step of size h goes from (t, x) to (t + h, z), and y is ARKODE's result for it. An invariant's
 * scale is the larger of |target| and the sum of |y_i dI/dy_i|. */
#ifndef ARKODE_PROJECTION_ARKODE_PROJECTION_H_
#define ARKODE_PROJECTION_ARKODE_PROJECTION_H_

#include <arkode/arkode.h>
#include <arkode_projection/flags.h>
#include <arkode_projection/version.h>
#include <stdio.h>
#include <sundials/sundials_matrix.h>
#include <sundials/sundials_nvector.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef struct ARKProjMem* ARKProj;

/* The module that created the integrator. */
typedef enum {
  ARKPROJ_ERKSTEP,
  ARKPROJ_ARKSTEP,
  ARKPROJ_MRISTEP,
  ARKPROJ_SPRKSTEP,      /* SUNDIALS 7.1 and later */
  ARKPROJ_LSRKSTEP,      /* 7.2 and later */
  ARKPROJ_SPLITTINGSTEP, /* 7.2 and later */
  ARKPROJ_FORCINGSTEP    /* 7.2 and later */
} ARKProjStepper;

/* docs/methods.md explains the choices below. The first of each is the default. */
typedef enum {
  ARKPROJ_SOLVER_AUTO,    /* the library's own iteration; KINSOL's Newton only if that stalls */
  ARKPROJ_SOLVER_NEWTON,  /* KINSOL's Newton */
  ARKPROJ_SOLVER_ANDERSON /* KINSOL's Anderson acceleration */
} ARKProjSolver;

typedef enum {
  ARKPROJ_METHOD_PROJECTION, /* I(z) = target */
  ARKPROJ_METHOD_SYMMETRIC,  /* the same multiplier at both ends of a symmetric increment */
  ARKPROJ_METHOD_OBLIQUE,    /* I(z) = I(x), through a discrete gradient */
  ARKPROJ_METHOD_TENSOR,     /* the same computation as the oblique method */
  ARKPROJ_METHOD_GENERAL,    /* the general discrete-gradient method for one invariant */
  ARKPROJ_METHOD_OPERATOR,   /* z = x + h L (discrete gradient) */
  ARKPROJ_METHOD_NONE        /* only measures the defects */
} ARKProjMethod;

typedef enum {
  ARKPROJ_DIRECTION_DEFAULT,
  ARKPROJ_DIRECTION_A,        /* the gradients at z */
  ARKPROJ_DIRECTION_B,        /* at x */
  ARKPROJ_DIRECTION_C,        /* at y */
  ARKPROJ_DIRECTION_D,        /* the mean of those at x and z */
  ARKPROJ_DIRECTION_MIDPOINT, /* at (x + z) / 2 */
  ARKPROJ_DIRECTION_DISCRETE_GRADIENT
} ARKProjDirection;

typedef enum {
  ARKPROJ_INCREMENT_ARKODE,
  ARKPROJ_INCREMENT_MIDPOINT,
  ARKPROJ_INCREMENT_TRAPEZOIDAL,
  ARKPROJ_INCREMENT_GAUSS4,
  ARKPROJ_INCREMENT_GAUSS6
} ARKProjIncrement;

typedef enum {
  ARKPROJ_DISCRETE_GRADIENT_DEFAULT,
  ARKPROJ_DISCRETE_GRADIENT_GONZALEZ,
  ARKPROJ_DISCRETE_GRADIENT_AVF,
  ARKPROJ_DISCRETE_GRADIENT_ITOH_ABE,
  ARKPROJ_DISCRETE_GRADIENT_SYMMETRIC_ITOH_ABE
} ARKProjDiscreteGradient;

/* ---- Callbacks ----
 *
 * A callback returns 0, a positive value for "not at this state", or a negative one for a fatal
 * error. It writes every element of its output, and nothing else. It may be called at trial states
 * near the solution. user_data is the integrator's own. */

/* values[m] = I_m(t, y). Under MPI they are global: the function does its own reduction. */
typedef int (*ARKProjInvariantFn)(sunrealtype t, N_Vector y, sunrealtype* values, void* user_data);
/* rates[m] = dI_m/dt along the flow. They are global like the values. */
typedef int (*ARKProjRateFn)(sunrealtype t, N_Vector y, sunrealtype* rates, void* user_data);
/* gradients[m] is the gradient of I_m, laid out like y. */
typedef int (*ARKProjGradientFn)(sunrealtype t, N_Vector y, N_Vector* gradients, void* user_data);
/* `matrix` is a copy of your model, and keeps its pattern and values between calls, also from one
   run to the next. */
typedef int (*ARKProjMatrixFn)(sunrealtype t, N_Vector y, SUNMatrix matrix, void* user_data);
/* directions[m] approximates the gradient of I_m. */
typedef int (*ARKProjDirectionFn)(sunrealtype t, sunrealtype h, N_Vector x, N_Vector y, N_Vector z,
                                  N_Vector* directions, void* user_data);
/* The unprojected method is z = x + h * increment. */
typedef int (*ARKProjIncrementFn)(sunrealtype t, sunrealtype h, N_Vector x, N_Vector z,
                                  N_Vector increment, void* user_data);
/* gradients[m] . (z - x) = I_m(t, z) - I_m(t, x). */
typedef int (*ARKProjDiscreteGradientFn)(sunrealtype t, N_Vector x, N_Vector z, N_Vector* gradients,
                                         void* user_data);
/* product = L v. */
typedef int (*ARKProjOperatorFn)(sunrealtype t, sunrealtype h, N_Vector x, N_Vector z, N_Vector v,
                                 N_Vector product, void* user_data);
/* Prepares an approximation P of 1 - gamma df/dy. */
typedef int (*ARKProjPrecSetupFn)(sunrealtype t, N_Vector y, sunrealtype gamma, void* user_data);
/* Solves P solution = r. */
typedef int (*ARKProjPrecSolveFn)(N_Vector r, N_Vector solution, void* user_data);

/* ---- Life cycle ---- */

/* Creates a projection for `count` invariants, at least 1. `context` must outlive it. With NULL
 * gradients it takes differences, at two or more evaluations for each unknown. After a failure,
 * *proj is NULL. */
int ARKProjCreate(int count, ARKProjInvariantFn invariants, ARKProjGradientFn gradients,
                  SUNContext context, ARKProj* proj);

/* Projects every step of an integrator that stands at (t0, y0), whoever calls Evolve. Set the
 * integrator's user_data first, because this evaluates the invariants. Their values become the
 * targets, unless you have set some. It also checks the options together, and zeroes the counters.
 *
 * `stepper` must be the module that created arkode_mem. ARKODE offers no way to check that, and
 * a wrong one may crash.
 *
 * It replaces the integrator's post-step function. On MRIStep, or with a rate function, it replaces
 * the post-stage function too. ARKODE cannot tell whether you had set them, so give yours to
 * ARKProjSetPostStepFn and ARKProjSetPostStageFn. From SUNDIALS 7.7 on, the post-step function is
 * ARKodeSetPostStepFn's. Your PostprocessStepFn then stays, except on an MRIStep with fixed steps.
 *
 * Attaching again moves the projection to a new integrator. The old one is not touched, so it may
 * have been freed. Up to 2,048 integrators can be attached at once. */
int ARKProjAttach(ARKProj proj, ARKProjStepper stepper, void* arkode_mem, sunrealtype t0,
                  N_Vector y0);

/* Leaves the integrator, which must still exist, with no post-step function. The work vectors are
 * kept for the next one, until an option changes. */
int ARKProjDetach(ARKProj proj);

/* Frees *proj and sets it to NULL. It is safe before or after the integrator is freed. An
 * integrator that lives on runs unprojected. */
void ARKProjFree(ARKProj* proj);

/* ---- Running. These need an attached integrator that still exists. ---- */

/* ARKODE's Evolve, with its modes and its flags. It also projects interpolated outputs, and retries
 * an adaptive step that cannot be projected. After a failure, *tret and yout are the last good time
 * and state, or else those of a direct Reset or ReInit since. The run can go on from there. */
int ARKProjEvolve(ARKProj proj, sunrealtype tout, N_Vector yout, sunrealtype* tret, int itask);

/* Writes the projected solution at t, which must lie within the last step. */
int ARKProjGetDenseOutput(ARKProj proj, sunrealtype t, N_Vector y);

/* ARKODE's SetStopTime. A time set here survives a retry exactly, and any other to 15 digits. */
int ARKProjSetStopTime(ARKProj proj, sunrealtype tstop);

/* Resets the integrator to (t, y), and takes new targets from y. Like ARKODE's Reset, it clears the
 * stop time. Call it after a ReInit too. */
int ARKProjReset(ARKProj proj, sunrealtype t, N_Vector y);

/* The same with the old targets, which y must meet unless starts are projected. Fixed steps then go
 * on bit for bit like those of a new integrator and projection with that start and those targets.
 */
int ARKProjResetKeepTargets(ARKProj proj, sunrealtype t, N_Vector y);

/* ARKODE's Resize, with new targets from y. It refuses a new length if weights, a mask, signs or a
 * sparse matrix are set. Then detach, resize, replace those and attach again. */
int ARKProjResize(ARKProj proj, N_Vector y, sunrealtype hscale, sunrealtype t,
                  ARKVecResizeFn resize, void* resize_data);

/* ---- Any state. The callbacks get `user_data`, or for NULL an attached integrator's. ---- */

/* Like ARKProjSetTargets with the invariants at (t, y). Without an integrator, y is also the start
 * of your first step. */
int ARKProjSetTargetsFromState(ARKProj proj, sunrealtype t, N_Vector y, void* user_data);

/* Projects y in place. A failure leaves y untouched.
 *
 * With an integrator, y is treated like an output, and the run is not disturbed. With a rate
 * function, t must lie within the last step.
 *
 * Without one, y is the result of your own step from the last state that this function returned.
 * The conservation guard watches those steps, unless t stays the same. After three small
 * corrections at changing times, it refuses a jump. It allocates nothing after its first call. It
 * needs targets, and refuses error weights, a rate function, method none, and methods that replace
 * the step. */
int ARKProjProject(ARKProj proj, sunrealtype t, N_Vector y, void* user_data);

/* ---- Options ----
 *
 * An option may be set before attach or between steps. While attached, each call must leave a valid
 * combination, so detach for a change that takes several. A bad value or combination gives
 * ARKPROJ_ILL_INPUT. A NULL array or vector restores the default. */

/* Gives the gradients as the rows of a sparse count x n matrix, CSR or CSC, in place of the dense
 * ones. Call it before attach. It needs KLU, and the projection or symmetric method. */
int ARKProjSetSparseGradientFn(ARKProj proj, ARKProjMatrixFn gradients, SUNMatrix model);

/* One value for each invariant. The default is their values at attach. In mid-run they replace the
 * live targets. A state that misses them by over 1e-11 of their scale gives ARKPROJ_OFF_TARGET. */
int ARKProjSetTargets(ARKProj proj, const sunrealtype* targets);

/* Moves the targets by the integral of these rates. The default, NULL, holds them constant. It
 * needs ARKODE and its increment. ERKStep and ARKStep integrate the rates to their own order. Other
 * steppers need a method of order 2 at most, or 4 with ARKProjSetRhsFn. A higher order gives
 * ARKPROJ_UNSUPPORTED at the first step. With the guard on, a target gives way to the state unless
 * its rate is weak or constant. */
int ARKProjSetRateFn(ARKProj proj, ARKProjRateFn rates);

/* Under MPI, makes the count, values, rates and gradients this rank's own. Off by default. The
 * callbacks then see this rank's elements alone, and must not communicate. Every rank needs at
 * least one unknown and one invariant. It needs the parallel or MPI+X vector, and the projection
 * method with ARKODE's increment and a direction that ignores z. */
int ARKProjSetLocalInvariants(ARKProj proj, sunbooleantype on);

/* Moves a start that misses its targets by more than round-off onto them, and overwrites the vector
 * that you passed. Off by default. If no near state meets them, it gives ARKPROJ_OFF_TARGET. */
int ARKProjSetProjectStart(ARKProj proj, sunbooleantype on);

/* Lets invariant m miss its target by relative * (its scale) + absolute[m]. Both default to 0, and
 * round-off is always allowed. `relative` must be below 1. */
int ARKProjSetTolerances(ARKProj proj, sunrealtype relative, const sunrealtype* absolute);

/* Makes a correction v least in the norm of weights * v. Each weight is positive: 1 / (the
 * component's typical size). By default there are none. */
int ARKProjSetWeights(ARKProj proj, N_Vector weights);

/* Takes the integrator's error weights as the weights. Off by default. An explicit run with fixed
 * steps has none, and fails. */
int ARKProjSetUseErrorWeights(ARKProj proj, sunbooleantype on);

/* Gives every state the unit-free metric. Off by default: only a state of mixed sizes then gets it.
 * With exact gradients and explicit fixed steps, rescaling components by powers of two then changes
 * no bit, unless ARKProjGetNumMetricFallbacks counts a solve. It needs the projection method, and
 * no weights. */
int ARKProjSetUnitFree(ARKProj proj, sunbooleantype on);

/* 1 for each component that corrections must leave alone, else 0. By default all may move. */
int ARKProjSetFixedComponents(ARKProj proj, N_Vector mask);

/* ARKODE's codes, one per component: 0 for any sign, 1 for >= 0, 2 for > 0, -1 for <= 0 and -2 for
 * < 0. By default there are none. Steps, projected outputs and projected starts keep these signs: a
 * component stops at its bound, or 1e-150 from a strict one. Fixed components are not bound. */
int ARKProjSetConstraints(ARKProj proj, N_Vector signs);

/* The default is the linear projection. */
int ARKProjSetMethod(ARKProj proj, ARKProjMethod method);

/* The default is direction c in the 2-norm, or in a unit-free metric where sizes are mixed. Any
 * other direction, c included, uses the 2-norm or your weights. The general method's default is the
 * midpoint. */
int ARKProjSetDirection(ARKProj proj, ARKProjDirection direction);

/* A direction of your own. Without `uses_z` it is called once a step, with y in the place of z. */
int ARKProjSetDirectionFn(ARKProj proj, ARKProjDirectionFn direction, sunbooleantype uses_z);

/* Factor 0 or 1 of the general method's denominator. Both default to the midpoint's gradient. */
int ARKProjSetDenominator(ARKProj proj, int factor, ARKProjDirection direction);
int ARKProjSetDenominatorFn(ARKProj proj, int factor, ARKProjDirectionFn direction);

/* The default is ARKODE's own step. Any other increment needs fixed steps. */
int ARKProjSetIncrement(ARKProj proj, ARKProjIncrement increment);
int ARKProjSetIncrementFn(ARKProj proj, ARKProjIncrementFn increment);

/* For the oblique, tensor, general and operator methods. The default is Gonzalez's. */
int ARKProjSetDiscreteGradient(ARKProj proj, ARKProjDiscreteGradient gradient);
int ARKProjSetDiscreteGradientFn(ARKProj proj, ARKProjDiscreteGradientFn gradient);

/* The L of the operator method, which needs it. */
int ARKProjSetOperatorFn(ARKProj proj, ARKProjOperatorFn apply);

/* The whole y', with any mass matrix solved for. The midpoint, trapezoidal and Gauss increments
 * need it. With those, a step fails if it is seen to differ from the integrator's. The default
 * metric and the guard use it where the integrator cannot give y'. */
int ARKProjSetRhsFn(ARKProj proj, ARKRhsFn rhs);

/* The default is ARKPROJ_SOLVER_AUTO. */
int ARKProjSetSolver(ARKProj proj, ARKProjSolver solver);

/* From 0 to 100; the default is 5. No more than the number of unknowns is used. */
int ARKProjSetAndersonDepth(ARKProj proj, int depth);

/* The limit for each of the ways in which a solve is tried. The default is 100. */
int ARKProjSetMaxIterations(ARKProj proj, int iterations);

/* For a stiff problem with an implicit increment or an operator, give one of these two. The first
 * is a sparse df/dy, which KLU factors. In the second, `setup` may be NULL. The default is neither.
 */
int ARKProjSetRhsJacobianFn(ARKProj proj, ARKProjMatrixFn jacobian, SUNMatrix model);
int ARKProjSetPreconditioner(ARKProj proj, ARKProjPrecSetupFn setup, ARKProjPrecSolveFn solve);

/* How often ARKProjEvolve tries one step again, each time at a quarter of its size. The default
 * is 10. */
int ARKProjSetMaxRetries(ARKProj proj, int retries);

/* On by default. It gives ARKPROJ_NOT_CONSERVED for an invariant that the ODE does not conserve, or
 * that jumps. With the default direction, so does a correction that no step's error explains, and
 * an unstable fixed step. It can miss a violation that is no larger than a step's error, so run
 * ARKProjCheck once. It fails an adaptive step whose correction is far beyond the integrator's
 * tolerances. It also lets a moving target give way. */
int ARKProjSetConservationGuard(ARKProj proj, sunbooleantype on);

/* Makes the state of the integrator's own Reset or ReInit the new targets. Off by default: a
 * restart that is seen to change an invariant then gives ARKPROJ_OUT_OF_SYNC. Before SUNDIALS 7.7
 * it needs an interpolant, and fails the first step without one. */
int ARKProjSetFollowRestarts(ARKProj proj, sunbooleantype on);

/* Before SUNDIALS 6.7, attach gives an implicit ARKStep the Lagrange interpolant. Switch this on
 * beforehand to keep the more accurate Hermite one, if the problem is not stiff. Off by default. */
int ARKProjSetKeepInterpolant(ARKProj proj, sunbooleantype on);

/* Your own post-step function. It sees each projected step, and may change it. The default is NULL.
 */
int ARKProjSetPostStepFn(ARKProj proj, ARKPostProcessFn post_step);

/* Your own post-stage function. It sees each stage, and may change it. The default is NULL. With an
 * explicit first-same-as-last table, its change to the last stage reaches the step's result only if
 * it was given here. */
int ARKProjSetPostStageFn(ARKProj proj, ARKPostProcessFn post_stage);

/* Sets options from a command line, as in `arkproj.max_retries 3 arkproj.solver newton`. A NULL
 * prefix is "arkproj". argv[0], and arguments with another prefix, are left alone. The keys are the
 * scalar and enum members of Options in options.hpp. An enumerator is the last part of its name
 * here, in lower case, such as `itoh_abe`. A switch is 1, 0, true, false, on or off. All change at
 * once: an unknown key or a bad value is named, and nothing changes. */
int ARKProjSetOptions(ARKProj proj, const char* prefix, int argc, char* argv[]);

/* ---- Tools. They need no integrator. ---- */

/* The version of the library that is linked, in the form of ARKPROJ_VERSION. */
const char* ARKProjGetVersion(void);

/* Static text, such as "ARKPROJ_CONV_FAIL". It knows the flags that ARKProjEvolve passes on from
 * ARKODE too, and gives "NONE" for any other number. */
const char* ARKProjGetReturnFlagName(int flag);

/* Compares the gradients with differences, and tests that `rhs` conserves each invariant or changes
 * it at its rate. It does so at (t, y), and a little further along the flow. It gives
 * ARKPROJ_CHECK_FAIL if a relative error exceeds 1e-6. The two arrays receive `count` such errors
 * each, and may be NULL. */
int ARKProjCheck(ARKProj proj, ARKRhsFn rhs, sunrealtype t, N_Vector y, void* user_data,
                 sunrealtype* gradient_errors, sunrealtype* drift_rates);

/* Gives a serial vector of at most 32 elements, and its later clones, fixed-size operations. That
 * speeds up ARKODE itself. Call it before the integrator is created. */
int ARKProjEnableSmallKernels(N_Vector y);

/* ---- Results ---- */

/* The cause of the last failure, or "". It stays valid until the next call on `proj`. For NULL, it
 * is this thread's last failure that had no ARKProj. Messages count invariants from 0. */
const char* ARKProjGetLastMessage(ARKProj proj);

/* The end of the last good step. This and the next three need an integrator, or else a state from
 * ARKProjSetTargetsFromState or ARKProjProject. */
int ARKProjGetLastGoodState(ARKProj proj, sunrealtype* t, N_Vector y);
/* `count` targets, at the end of the last good step. */
int ARKProjGetTargets(ARKProj proj, sunrealtype* targets);
/* `count` absolute tolerances, as they are in force there. They include all round-off that the
 * library has measured. */
int ARKProjGetTolerances(ARKProj proj, sunrealtype* tolerances);
/* `count` multipliers of the last step: lambda, or mu in the symmetric method. If the step took
 * several passes along fresh gradients, they are the sums over those. */
int ARKProjGetLastMultipliers(ARKProj proj, sunrealtype* multipliers);

/* Good steps. This and the rest count from attach, and may be read after the integrator is freed.
 */
int ARKProjGetNumSteps(ARKProj proj, long int* count);
/* Steps that were not within tolerance already. */
int ARKProjGetNumCorrectedSteps(ARKProj proj, long int* count);
/* Steps that needed fresh gradients, because the gradients were nearly dependent. */
int ARKProjGetNumDegenerateSteps(ARKProj proj, long int* count);
/* Steps in which a moving target gave way to the state. */
int ARKProjGetNumYieldedSteps(ARKProj proj, long int* count);
/* Solves that fell back from the library's metric to another, in steps, outputs and starts. */
int ARKProjGetNumMetricFallbacks(ARKProj proj, long int* count);
/* Iterations on the method's equation, KINSOL's included. */
int ARKProjGetNumIterations(ARKProj proj, long int* count);
/* Solves that went to KINSOL. */
int ARKProjGetNumKinsolCalls(ARKProj proj, long int* count);
/* The library's own evaluations. A gradient by differences counts as one, beside its invariants. */
int ARKProjGetNumInvariantEvals(ARKProj proj, long int* count);
int ARKProjGetNumGradientEvals(ARKProj proj, long int* count);
int ARKProjGetNumRhsEvals(ARKProj proj, long int* count);
/* Analyses of a sparse pattern, and factorisations on it. */
int ARKProjGetNumSparseAnalyses(ARKProj proj, long int* count);
int ARKProjGetNumSparseFactorizations(ARKProj proj, long int* count);
/* Steps that could not be projected, and those of them that were tried again. */
int ARKProjGetNumFailures(ARKProj proj, long int* count);
int ARKProjGetNumRetries(ARKProj proj, long int* count);
/* The rank of the gradients. With sparse ones it is an estimate, and can be too high. */
int ARKProjGetRank(ARKProj proj, int* rank);
/* The largest distance of an invariant from its target after a step and its post-step function. In
 * the operator method, the target follows the change that the operator intends. */
int ARKProjGetMaxDefect(ARKProj proj, sunrealtype* defect);
/* The largest 2-norm of z less the increment's own result, such as y. 0 in the operator method. */
int ARKProjGetMaxCorrection(ARKProj proj, sunrealtype* correction);
/* The largest of those over the 2-norm of y. Above 0.01, the steps are very coarse or unstable. */
int ARKProjGetMaxRelativeCorrection(ARKProj proj, sunrealtype* correction);
/* Writes all of these counters as `key = value` lines. */
int ARKProjPrintSummary(ARKProj proj, FILE* file);
/* The same in SUNDIALS's formats, after `t`, the last good time, or 0 if there is none. A table has
 * a line for each. CSV is one row `t,1.5,steps,12,...` for each call, which scripts/plot.py draws.
 */
int ARKProjPrintAllStats(ARKProj proj, FILE* file, SUNOutputFormat format);

#ifdef __cplusplus
}
#endif

#endif /* ARKODE_PROJECTION_ARKODE_PROJECTION_H_ */
