! Each way of passing an argument reaches the library, and each kind of result comes back.
module sum_problem
  use, intrinsic :: iso_c_binding
#if ARKPROJ_SUNDIALS_MAJOR < 7
  use fsundials_context_mod
  use fsundials_nvector_mod
#define SUN_COMM_NULL c_null_ptr
#else
  use fsundials_core_mod
#endif
  implicit none

contains

  integer(c_int) function scaled_sum(t, y, values, user_data) bind(C)
    real(c_double), value :: t
    type(N_Vector) :: y
    real(c_double) :: values(1)
    type(c_ptr), value :: user_data
    real(c_double), pointer :: x(:), factor

    call c_f_pointer(user_data, factor)
    x => FN_VGetArrayPointer(y)
    values(1) = factor * sum(x(1:2))
    scaled_sum = 0
  end function

  subroutine expect(condition, what)
    logical, intent(in) :: condition
    character(*), intent(in) :: what

    if (.not. condition) error stop what
  end subroutine
end module

program main
  use sum_problem
  use fnvector_serial_mod
  use farkode_projection_mod
  implicit none
  real(c_double), target :: x(2) = [9, 1], codes(2) = [1, 1], factor = 2
  real(c_double) :: targets(1)
  integer(c_long) :: steps(1)
  integer(c_int) :: rank(1)
  type(c_ptr) :: context, proj
  type(N_Vector), pointer :: y, signs, none => null()

  call expect(FSUNContext_Create(SUN_COMM_NULL, context) == 0, 'context')
  y => FN_VMake_Serial(int(2, ARKPROJ_INDEX_KIND), x, context)
  signs => FN_VMake_Serial(int(2, ARKPROJ_INDEX_KIND), codes, context)
  call expect(FARKProjCreate(1, c_funloc(scaled_sum), c_null_funptr, context, proj) == 0, 'create')
  call expect(len(FARKProjGetLastMessage(proj)) == 0, 'an empty message')
  call expect(FARKProjSetMaxIterations(proj, -7) == ARKPROJ_ILL_INPUT, 'a flag')
  call expect(FARKProjGetLastMessage(proj) == 'the iteration limit must be at least 1, not -7', &
              'a message')

  call expect(FARKProjGetVersion() == ARKPROJ_VERSION, 'the version')
  call expect(FARKProjGetReturnFlagName(ARKPROJ_CONV_FAIL) == 'ARKPROJ_CONV_FAIL', 'a name')
  call expect(FARKProjSetOptions(proj) == 0, 'good options')
  call expect(FARKProjSetOptions(proj, 'bad') == ARKPROJ_ILL_INPUT, 'bad options')
  call expect(index(FARKProjGetLastMessage(proj), "not 'euler'") > 0, 'the command line')

  call expect(FARKProjSetSolver(proj, ARKPROJ_SOLVER_NEWTON) == 0, 'an enumerator')
  call expect(FARKProjSetTolerances(proj, 0d0) == 0, 'an absent array')
  call expect(FARKProjSetTargets(proj, [6d0]) == 0, 'an array')
  call expect(FARKProjSetConstraints(proj, signs) == 0, 'a vector')
  call expect(FARKProjProject(proj, 0d0, y, c_loc(factor)) == 0, 'project')
  call expect(maxval(abs(x - [3, 0])) < 1d-14, 'the state with signs')

  call expect(FARKProjSetConstraints(proj, none) == 0, 'a null vector')
  x = [9, 1]
  call expect(FARKProjProject(proj, 0d0, y, c_loc(factor)) == 0, 'project again')
  call expect(maxval(abs(x - [5.5d0, -2.5d0])) < 1d-9, 'the state without signs')
  call expect(FARKProjGetTargets(proj, targets) == 0, 'get targets')
  call expect(FARKProjGetNumSteps(proj, steps) == 0, 'get steps')
  call expect(FARKProjGetRank(proj, rank) == 0, 'get rank')
  call expect(abs(targets(1) - 6) < 1d-15 .and. steps(1) == 1 .and. rank(1) == 1, 'the results')

  call FARKProjFree(proj)
  call expect(.not. c_associated(proj), 'free')
  call FN_VDestroy(y)
  call FN_VDestroy(signs)
  call expect(FSUNContext_Free(context) == 0, 'free the context')
end program
