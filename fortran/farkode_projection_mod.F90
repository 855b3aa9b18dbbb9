! The Fortran 2018 interface, in the style of SUNDIALS's own modules. Each function is the C one of
! arkode_projection.h or cvode.h with an F before its name, and those headers state the contracts.
!
! - An ARKProj is a type(c_ptr), and a callback is c_funloc of a bind(C) function.
! - A result is an array, of one element for a single number.
! - Where C takes NULL for a vector, matrix or array, leave it out or pass a null pointer.
! - FARKProjSetOptions reads the program's own command line. Leave its prefix out for the default.
#include "arkode_projection/version.h"
module farkode_projection_mod
  use, intrinsic :: iso_c_binding
#if ARKPROJ_SUNDIALS_MAJOR >= 7
  use fsundials_core_mod, only: N_Vector, SUNMatrix
#else
  use fsundials_nvector_mod, only: N_Vector
  use fsundials_matrix_mod, only: SUNMatrix
#endif
  implicit none
  private :: from_c

  ! In lower case, which the preprocessor leaves alone.
  character(*), parameter :: arkproj_version = ARKPROJ_VERSION
  integer, parameter :: arkproj_version_major = ARKPROJ_VERSION_MAJOR
  integer, parameter :: arkproj_version_minor = ARKPROJ_VERSION_MINOR
  integer, parameter :: arkproj_version_patch = ARKPROJ_VERSION_PATCH

  enum, bind(C)
    enumerator :: ARKPROJ_SUCCESS = 0
    enumerator :: ARKPROJ_MEM_NULL = -201
    enumerator :: ARKPROJ_ILL_INPUT = -202
    enumerator :: ARKPROJ_MEM_FAIL = -203
    enumerator :: ARKPROJ_UNSUPPORTED = -204
    enumerator :: ARKPROJ_CALLBACK_FAIL = -205
    enumerator :: ARKPROJ_CALLBACK_REFUSED = -206
    enumerator :: ARKPROJ_NOT_FINITE = -207
    enumerator :: ARKPROJ_CONV_FAIL = -208
    enumerator :: ARKPROJ_NOT_CONSERVED = -209
    enumerator :: ARKPROJ_OFF_TARGET = -210
    enumerator :: ARKPROJ_OUT_OF_SYNC = -211
    enumerator :: ARKPROJ_CHECK_FAIL = -212
  end enum

  enum, bind(C)
    enumerator :: ARKPROJ_ERKSTEP
    enumerator :: ARKPROJ_ARKSTEP
    enumerator :: ARKPROJ_MRISTEP
    enumerator :: ARKPROJ_SPRKSTEP
    enumerator :: ARKPROJ_LSRKSTEP
    enumerator :: ARKPROJ_SPLITTINGSTEP
    enumerator :: ARKPROJ_FORCINGSTEP
  end enum

  enum, bind(C)
    enumerator :: ARKPROJ_SOLVER_AUTO
    enumerator :: ARKPROJ_SOLVER_NEWTON
    enumerator :: ARKPROJ_SOLVER_ANDERSON
  end enum

  enum, bind(C)
    enumerator :: ARKPROJ_METHOD_PROJECTION
    enumerator :: ARKPROJ_METHOD_SYMMETRIC
    enumerator :: ARKPROJ_METHOD_OBLIQUE
    enumerator :: ARKPROJ_METHOD_TENSOR
    enumerator :: ARKPROJ_METHOD_GENERAL
    enumerator :: ARKPROJ_METHOD_OPERATOR
    enumerator :: ARKPROJ_METHOD_NONE
  end enum

  enum, bind(C)
    enumerator :: ARKPROJ_DIRECTION_DEFAULT
    enumerator :: ARKPROJ_DIRECTION_A
    enumerator :: ARKPROJ_DIRECTION_B
    enumerator :: ARKPROJ_DIRECTION_C
    enumerator :: ARKPROJ_DIRECTION_D
    enumerator :: ARKPROJ_DIRECTION_MIDPOINT
    enumerator :: ARKPROJ_DIRECTION_DISCRETE_GRADIENT
  end enum

  enum, bind(C)
    enumerator :: ARKPROJ_INCREMENT_ARKODE
    enumerator :: ARKPROJ_INCREMENT_MIDPOINT
    enumerator :: ARKPROJ_INCREMENT_TRAPEZOIDAL
    enumerator :: ARKPROJ_INCREMENT_GAUSS4
    enumerator :: ARKPROJ_INCREMENT_GAUSS6
  end enum

  enum, bind(C)
    enumerator :: ARKPROJ_DISCRETE_GRADIENT_DEFAULT
    enumerator :: ARKPROJ_DISCRETE_GRADIENT_GONZALEZ
    enumerator :: ARKPROJ_DISCRETE_GRADIENT_AVF
    enumerator :: ARKPROJ_DISCRETE_GRADIENT_ITOH_ABE
    enumerator :: ARKPROJ_DISCRETE_GRADIENT_SYMMETRIC_ITOH_ABE
  end enum

  interface
    integer(c_int) function FARKProjCreate(count, invariants, gradients, context, proj) &
        bind(C, name="ARKProjCreate")
      import
      integer(c_int), value :: count
      type(c_funptr), value :: invariants, gradients
      type(c_ptr), value :: context
      type(c_ptr), intent(inout) :: proj
    end function

    integer(c_int) function FARKProjAttach(proj, stepper, arkode_mem, t0, y0) &
        bind(C, name="ARKProjAttach")
      import
      type(c_ptr), value :: proj
      integer(c_int), value :: stepper
      type(c_ptr), value :: arkode_mem
      real(c_double), value :: t0
      type(N_Vector), target :: y0
    end function

    integer(c_int) function FARKProjDetach(proj) bind(C, name="ARKProjDetach")
      import
      type(c_ptr), value :: proj
    end function

    subroutine FARKProjFree(proj) bind(C, name="ARKProjFree")
      import
      type(c_ptr), intent(inout) :: proj
    end subroutine

    integer(c_int) function FARKProjEvolve(proj, tout, yout, tret, itask) &
        bind(C, name="ARKProjEvolve")
      import
      type(c_ptr), value :: proj
      real(c_double), value :: tout
      type(N_Vector), target :: yout
      real(c_double), intent(inout) :: tret(*)
      integer(c_int), value :: itask
    end function

    integer(c_int) function FARKProjGetDenseOutput(proj, t, y) &
        bind(C, name="ARKProjGetDenseOutput")
      import
      type(c_ptr), value :: proj
      real(c_double), value :: t
      type(N_Vector), target :: y
    end function

    integer(c_int) function FARKProjSetStopTime(proj, tstop) bind(C, name="ARKProjSetStopTime")
      import
      type(c_ptr), value :: proj
      real(c_double), value :: tstop
    end function

    integer(c_int) function FARKProjReset(proj, t, y) bind(C, name="ARKProjReset")
      import
      type(c_ptr), value :: proj
      real(c_double), value :: t
      type(N_Vector), target :: y
    end function

    integer(c_int) function FARKProjResetKeepTargets(proj, t, y) &
        bind(C, name="ARKProjResetKeepTargets")
      import
      type(c_ptr), value :: proj
      real(c_double), value :: t
      type(N_Vector), target :: y
    end function

    integer(c_int) function FARKProjResize(proj, y, hscale, t, resize, resize_data) &
        bind(C, name="ARKProjResize")
      import
      type(c_ptr), value :: proj
      type(N_Vector), target :: y
      real(c_double), value :: hscale, t
      type(c_funptr), value :: resize
      type(c_ptr), value :: resize_data
    end function

    integer(c_int) function FARKProjSetTargetsFromState(proj, t, y, user_data) &
        bind(C, name="ARKProjSetTargetsFromState")
      import
      type(c_ptr), value :: proj
      real(c_double), value :: t
      type(N_Vector), target :: y
      type(c_ptr), value :: user_data
    end function

    integer(c_int) function FARKProjProject(proj, t, y, user_data) &
        bind(C, name="ARKProjProject")
      import
      type(c_ptr), value :: proj
      real(c_double), value :: t
      type(N_Vector), target :: y
      type(c_ptr), value :: user_data
    end function

    integer(c_int) function FARKProjSetMethod(proj, method) bind(C, name="ARKProjSetMethod")
      import
      type(c_ptr), value :: proj
      integer(c_int), value :: method
    end function

    integer(c_int) function FARKProjSetDirection(proj, direction) &
        bind(C, name="ARKProjSetDirection")
      import
      type(c_ptr), value :: proj
      integer(c_int), value :: direction
    end function

    integer(c_int) function FARKProjSetDirectionFn(proj, direction, uses_z) &
        bind(C, name="ARKProjSetDirectionFn")
      import
      type(c_ptr), value :: proj
      type(c_funptr), value :: direction
      integer(c_int), value :: uses_z
    end function

    integer(c_int) function FARKProjSetDenominator(proj, factor, direction) &
        bind(C, name="ARKProjSetDenominator")
      import
      type(c_ptr), value :: proj
      integer(c_int), value :: factor, direction
    end function

    integer(c_int) function FARKProjSetDenominatorFn(proj, factor, direction) &
        bind(C, name="ARKProjSetDenominatorFn")
      import
      type(c_ptr), value :: proj
      integer(c_int), value :: factor
      type(c_funptr), value :: direction
    end function

    integer(c_int) function FARKProjSetIncrement(proj, increment) &
        bind(C, name="ARKProjSetIncrement")
      import
      type(c_ptr), value :: proj
      integer(c_int), value :: increment
    end function

    integer(c_int) function FARKProjSetIncrementFn(proj, increment) &
        bind(C, name="ARKProjSetIncrementFn")
      import
      type(c_ptr), value :: proj
      type(c_funptr), value :: increment
    end function

    integer(c_int) function FARKProjSetDiscreteGradient(proj, gradient) &
        bind(C, name="ARKProjSetDiscreteGradient")
      import
      type(c_ptr), value :: proj
      integer(c_int), value :: gradient
    end function

    integer(c_int) function FARKProjSetDiscreteGradientFn(proj, gradient) &
        bind(C, name="ARKProjSetDiscreteGradientFn")
      import
      type(c_ptr), value :: proj
      type(c_funptr), value :: gradient
    end function

    integer(c_int) function FARKProjSetOperatorFn(proj, apply) &
        bind(C, name="ARKProjSetOperatorFn")
      import
      type(c_ptr), value :: proj
      type(c_funptr), value :: apply
    end function

    integer(c_int) function FARKProjSetRhsFn(proj, rhs) bind(C, name="ARKProjSetRhsFn")
      import
      type(c_ptr), value :: proj
      type(c_funptr), value :: rhs
    end function

    integer(c_int) function FARKProjSetSparseGradientFn(proj, gradients, model) &
        bind(C, name="ARKProjSetSparseGradientFn")
      import
      type(c_ptr), value :: proj
      type(c_funptr), value :: gradients
      type(SUNMatrix), target :: model
    end function

    integer(c_int) function FARKProjSetTargets(proj, targets) bind(C, name="ARKProjSetTargets")
      import
      type(c_ptr), value :: proj
      real(c_double), intent(in), optional :: targets(*)
    end function

    integer(c_int) function FARKProjSetRateFn(proj, rates) bind(C, name="ARKProjSetRateFn")
      import
      type(c_ptr), value :: proj
      type(c_funptr), value :: rates
    end function

    integer(c_int) function FARKProjSetLocalInvariants(proj, on) &
        bind(C, name="ARKProjSetLocalInvariants")
      import
      type(c_ptr), value :: proj
      integer(c_int), value :: on
    end function

    integer(c_int) function FARKProjSetProjectStart(proj, on) &
        bind(C, name="ARKProjSetProjectStart")
      import
      type(c_ptr), value :: proj
      integer(c_int), value :: on
    end function

    integer(c_int) function FARKProjSetTolerances(proj, relative, absolute) &
        bind(C, name="ARKProjSetTolerances")
      import
      type(c_ptr), value :: proj
      real(c_double), value :: relative
      real(c_double), intent(in), optional :: absolute(*)
    end function

    integer(c_int) function FARKProjSetWeights(proj, weights) bind(C, name="ARKProjSetWeights")
      import
      type(c_ptr), value :: proj
      type(N_Vector), target, optional :: weights
    end function

    integer(c_int) function FARKProjSetUseErrorWeights(proj, on) &
        bind(C, name="ARKProjSetUseErrorWeights")
      import
      type(c_ptr), value :: proj
      integer(c_int), value :: on
    end function

    integer(c_int) function FARKProjSetUnitFree(proj, on) &
        bind(C, name="ARKProjSetUnitFree")
      import
      type(c_ptr), value :: proj
      integer(c_int), value :: on
    end function

    integer(c_int) function FARKProjSetFixedComponents(proj, mask) &
        bind(C, name="ARKProjSetFixedComponents")
      import
      type(c_ptr), value :: proj
      type(N_Vector), target, optional :: mask
    end function

    integer(c_int) function FARKProjSetConstraints(proj, signs) &
        bind(C, name="ARKProjSetConstraints")
      import
      type(c_ptr), value :: proj
      type(N_Vector), target, optional :: signs
    end function

    integer(c_int) function FARKProjSetSolver(proj, solver) bind(C, name="ARKProjSetSolver")
      import
      type(c_ptr), value :: proj
      integer(c_int), value :: solver
    end function

    integer(c_int) function FARKProjSetAndersonDepth(proj, depth) &
        bind(C, name="ARKProjSetAndersonDepth")
      import
      type(c_ptr), value :: proj
      integer(c_int), value :: depth
    end function

    integer(c_int) function FARKProjSetMaxIterations(proj, iterations) &
        bind(C, name="ARKProjSetMaxIterations")
      import
      type(c_ptr), value :: proj
      integer(c_int), value :: iterations
    end function

    integer(c_int) function FARKProjSetRhsJacobianFn(proj, jacobian, model) &
        bind(C, name="ARKProjSetRhsJacobianFn")
      import
      type(c_ptr), value :: proj
      type(c_funptr), value :: jacobian
      type(SUNMatrix), target, optional :: model
    end function

    integer(c_int) function FARKProjSetPreconditioner(proj, setup, solve) &
        bind(C, name="ARKProjSetPreconditioner")
      import
      type(c_ptr), value :: proj
      type(c_funptr), value :: setup, solve
    end function

    integer(c_int) function FARKProjSetMaxRetries(proj, retries) &
        bind(C, name="ARKProjSetMaxRetries")
      import
      type(c_ptr), value :: proj
      integer(c_int), value :: retries
    end function

    integer(c_int) function FARKProjSetConservationGuard(proj, on) &
        bind(C, name="ARKProjSetConservationGuard")
      import
      type(c_ptr), value :: proj
      integer(c_int), value :: on
    end function

    integer(c_int) function FARKProjSetFollowRestarts(proj, on) &
        bind(C, name="ARKProjSetFollowRestarts")
      import
      type(c_ptr), value :: proj
      integer(c_int), value :: on
    end function

    integer(c_int) function FARKProjSetKeepInterpolant(proj, on) &
        bind(C, name="ARKProjSetKeepInterpolant")
      import
      type(c_ptr), value :: proj
      integer(c_int), value :: on
    end function

    integer(c_int) function FARKProjSetPostStepFn(proj, post_step) &
        bind(C, name="ARKProjSetPostStepFn")
      import
      type(c_ptr), value :: proj
      type(c_funptr), value :: post_step
    end function

    integer(c_int) function FARKProjSetPostStageFn(proj, post_stage) &
        bind(C, name="ARKProjSetPostStageFn")
      import
      type(c_ptr), value :: proj
      type(c_funptr), value :: post_stage
    end function

    integer(c_int) function FARKProjCheck(proj, rhs, t, y, user_data, gradient_errors, &
        drift_rates) bind(C, name="ARKProjCheck")
      import
      type(c_ptr), value :: proj
      type(c_funptr), value :: rhs
      real(c_double), value :: t
      type(N_Vector), target :: y
      type(c_ptr), value :: user_data
      real(c_double), intent(inout), optional :: gradient_errors(*), drift_rates(*)
    end function

    integer(c_int) function FARKProjEnableSmallKernels(y) &
        bind(C, name="ARKProjEnableSmallKernels")
      import
      type(N_Vector), target :: y
    end function

    integer(c_int) function FARKProjGetLastGoodState(proj, t, y) &
        bind(C, name="ARKProjGetLastGoodState")
      import
      type(c_ptr), value :: proj
      real(c_double), intent(inout) :: t(*)
      type(N_Vector), target :: y
    end function

    integer(c_int) function FARKProjGetTargets(proj, targets) bind(C, name="ARKProjGetTargets")
      import
      type(c_ptr), value :: proj
      real(c_double), intent(inout) :: targets(*)
    end function

    integer(c_int) function FARKProjGetTolerances(proj, tolerances) &
        bind(C, name="ARKProjGetTolerances")
      import
      type(c_ptr), value :: proj
      real(c_double), intent(inout) :: tolerances(*)
    end function

    integer(c_int) function FARKProjGetLastMultipliers(proj, multipliers) &
        bind(C, name="ARKProjGetLastMultipliers")
      import
      type(c_ptr), value :: proj
      real(c_double), intent(inout) :: multipliers(*)
    end function

    integer(c_int) function FARKProjGetNumSteps(proj, count) bind(C, name="ARKProjGetNumSteps")
      import
      type(c_ptr), value :: proj
      integer(c_long), intent(inout) :: count(*)
    end function

    integer(c_int) function FARKProjGetNumCorrectedSteps(proj, count) &
        bind(C, name="ARKProjGetNumCorrectedSteps")
      import
      type(c_ptr), value :: proj
      integer(c_long), intent(inout) :: count(*)
    end function

    integer(c_int) function FARKProjGetNumDegenerateSteps(proj, count) &
        bind(C, name="ARKProjGetNumDegenerateSteps")
      import
      type(c_ptr), value :: proj
      integer(c_long), intent(inout) :: count(*)
    end function

    integer(c_int) function FARKProjGetNumYieldedSteps(proj, count) &
        bind(C, name="ARKProjGetNumYieldedSteps")
      import
      type(c_ptr), value :: proj
      integer(c_long), intent(inout) :: count(*)
    end function

    integer(c_int) function FARKProjGetNumMetricFallbacks(proj, count) &
        bind(C, name="ARKProjGetNumMetricFallbacks")
      import
      type(c_ptr), value :: proj
      integer(c_long), intent(inout) :: count(*)
    end function

    integer(c_int) function FARKProjGetNumIterations(proj, count) &
        bind(C, name="ARKProjGetNumIterations")
      import
      type(c_ptr), value :: proj
      integer(c_long), intent(inout) :: count(*)
    end function

    integer(c_int) function FARKProjGetNumKinsolCalls(proj, count) &
        bind(C, name="ARKProjGetNumKinsolCalls")
      import
      type(c_ptr), value :: proj
      integer(c_long), intent(inout) :: count(*)
    end function

    integer(c_int) function FARKProjGetNumInvariantEvals(proj, count) &
        bind(C, name="ARKProjGetNumInvariantEvals")
      import
      type(c_ptr), value :: proj
      integer(c_long), intent(inout) :: count(*)
    end function

    integer(c_int) function FARKProjGetNumGradientEvals(proj, count) &
        bind(C, name="ARKProjGetNumGradientEvals")
      import
      type(c_ptr), value :: proj
      integer(c_long), intent(inout) :: count(*)
    end function

    integer(c_int) function FARKProjGetNumRhsEvals(proj, count) &
        bind(C, name="ARKProjGetNumRhsEvals")
      import
      type(c_ptr), value :: proj
      integer(c_long), intent(inout) :: count(*)
    end function

    integer(c_int) function FARKProjGetNumSparseAnalyses(proj, count) &
        bind(C, name="ARKProjGetNumSparseAnalyses")
      import
      type(c_ptr), value :: proj
      integer(c_long), intent(inout) :: count(*)
    end function

    integer(c_int) function FARKProjGetNumSparseFactorizations(proj, count) &
        bind(C, name="ARKProjGetNumSparseFactorizations")
      import
      type(c_ptr), value :: proj
      integer(c_long), intent(inout) :: count(*)
    end function

    integer(c_int) function FARKProjGetNumFailures(proj, count) &
        bind(C, name="ARKProjGetNumFailures")
      import
      type(c_ptr), value :: proj
      integer(c_long), intent(inout) :: count(*)
    end function

    integer(c_int) function FARKProjGetNumRetries(proj, count) &
        bind(C, name="ARKProjGetNumRetries")
      import
      type(c_ptr), value :: proj
      integer(c_long), intent(inout) :: count(*)
    end function

    integer(c_int) function FARKProjGetRank(proj, rank) bind(C, name="ARKProjGetRank")
      import
      type(c_ptr), value :: proj
      integer(c_int), intent(inout) :: rank(*)
    end function

    integer(c_int) function FARKProjGetMaxDefect(proj, defect) &
        bind(C, name="ARKProjGetMaxDefect")
      import
      type(c_ptr), value :: proj
      real(c_double), intent(inout) :: defect(*)
    end function

    integer(c_int) function FARKProjGetMaxCorrection(proj, correction) &
        bind(C, name="ARKProjGetMaxCorrection")
      import
      type(c_ptr), value :: proj
      real(c_double), intent(inout) :: correction(*)
    end function

    integer(c_int) function FARKProjGetMaxRelativeCorrection(proj, correction) &
        bind(C, name="ARKProjGetMaxRelativeCorrection")
      import
      type(c_ptr), value :: proj
      real(c_double), intent(inout) :: correction(*)
    end function

    integer(c_int) function FARKProjPrintSummary(proj, file) bind(C, name="ARKProjPrintSummary")
      import
      type(c_ptr), value :: proj, file
    end function

    integer(c_int) function FARKProjPrintAllStats(proj, file, format) &
        bind(C, name="ARKProjPrintAllStats")
      import
      type(c_ptr), value :: proj, file
      integer(c_int), value :: format
    end function

    integer(c_int) function FARKProjAttachCVode(proj, cvode_mem, t0, y0) &
        bind(C, name="ARKProjAttachCVode")
      import
      type(c_ptr), value :: proj, cvode_mem
      real(c_double), value :: t0
      type(N_Vector), target :: y0
    end function
  end interface

contains

  function FARKProjGetLastMessage(proj) result(message)
    type(c_ptr), intent(in) :: proj
    character(kind=c_char, len=:), allocatable :: message
    interface
      type(c_ptr) function last_message(handle) bind(C, name="ARKProjGetLastMessage")
        import
        type(c_ptr), value :: handle
      end function
    end interface

    message = from_c(last_message(proj))
  end function

  function FARKProjGetVersion() result(version)
    character(kind=c_char, len=:), allocatable :: version
    interface
      type(c_ptr) function linked_version() bind(C, name="ARKProjGetVersion")
        import
      end function
    end interface

    version = from_c(linked_version())
  end function

  function FARKProjGetReturnFlagName(flag) result(name)
    integer(c_int), intent(in) :: flag
    character(kind=c_char, len=:), allocatable :: name
    interface
      type(c_ptr) function flag_name(number) bind(C, name="ARKProjGetReturnFlagName")
        import
        integer(c_int), value :: number
      end function
    end interface

    name = from_c(flag_name(flag))
  end function

  integer(c_int) function FARKProjSetOptions(proj, prefix)
    type(c_ptr), intent(in) :: proj
    character(*), intent(in), optional :: prefix
    interface
      integer(c_int) function set_options(handle, start, argc, argv) &
          bind(C, name="ARKProjSetOptions")
        import
        type(c_ptr), value :: handle
        character(c_char), intent(in), optional :: start(*)
        integer(c_int), value :: argc
        type(c_ptr), intent(in) :: argv(*)
      end function
    end interface
    type :: word
      character(kind=c_char, len=:), allocatable :: text
    end type
    type(word), allocatable, target :: words(:)
    type(c_ptr), allocatable :: pointers(:)
    integer :: k, length

    allocate (words(command_argument_count() + 1), pointers(command_argument_count() + 1))
    do k = 1, size(words)
      call get_command_argument(k - 1, length=length)
      allocate (character(kind=c_char, len=length + 1) :: words(k)%text)
      call get_command_argument(k - 1, words(k)%text)
      words(k)%text(length + 1:) = c_null_char
      pointers(k) = c_loc(words(k)%text)
    end do
    if (present(prefix)) then
      FARKProjSetOptions = set_options(proj, trim(prefix)//c_null_char, size(words), pointers)
    else
      FARKProjSetOptions = set_options(proj, argc=size(words), argv=pointers)
    end if
  end function

  function from_c(text) result(copy)
    type(c_ptr), intent(in) :: text
    character(kind=c_char, len=:), allocatable :: copy
    interface
      integer(c_size_t) function strlen(string) bind(C, name="strlen")
        import
        type(c_ptr), value :: string
      end function
    end interface
    character(kind=c_char), pointer :: letters(:)
    integer :: i

    call c_f_pointer(text, letters, [strlen(text)])
    allocate (character(kind=c_char, len=size(letters)) :: copy)
    do i = 1, size(letters)
      copy(i:i) = letters(i)
    end do
  end function
end module
