add_executable(ranks_test laws_test.cpp local_invariants_test.cpp ranks_test.cpp)
target_link_libraries(ranks_test PRIVATE laws SUNDIALS::nvecmpiplusx SUNDIALS::nvecmpimanyvector)

function(add_mpi_test name ranks)
  add_test(NAME ${name} COMMAND ${MPIEXEC_EXECUTABLE} ${MPIEXEC_NUMPROC_FLAG} ${ranks} ${ARGN})
  set_tests_properties(${name} PROPERTIES ENVIRONMENT "${ARKPROJ_MPI_ENVIRONMENT}"
    PROCESSORS ${ranks} TIMEOUT 300)
endfunction()

foreach(ranks 1 2 3)
  add_mpi_test(Mpi.Ranks${ranks} ${ranks} $<TARGET_FILE:ranks_test>)
endforeach()

if(TARGET SUNDIALS::nvecpetsc)
  find_package(PkgConfig QUIET)
  pkg_check_modules(PETSc QUIET IMPORTED_TARGET PETSc)
  if(PETSc_FOUND)
    add_executable(petsc_test petsc_test.cpp)
    target_link_libraries(petsc_test PRIVATE test_support SUNDIALS::nvecpetsc PkgConfig::PETSc)
    add_mpi_test(Mpi.Petsc 2 $<TARGET_FILE:petsc_test>)
  endif()
endif()

if(ARKPROJ_BUILD_EXAMPLES)
  add_mpi_test(Mpi.Schrodinger 2 $<TARGET_FILE:schrodinger> --vector mpi --unknowns 2002)
  set_tests_properties(Mpi.Schrodinger PROPERTIES
    PASS_REGULAR_EXPRESSION "drift = (0\n|[0-9.]+e-1[4-9])")
endif()

if(TARGET spin_chain)
  add_mpi_test(Mpi.SpinChain 2 $<TARGET_FILE:spin_chain>)
  set_tests_properties(Mpi.SpinChain PROPERTIES PASS_REGULAR_EXPRESSION "${ARKPROJ_NO_DRIFT}")
endif()
