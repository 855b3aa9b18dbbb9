find_package(GTest CONFIG QUIET)
if(NOT TARGET GTest::gmock)
  message(FATAL_ERROR "The tests need GoogleTest and GoogleMock (Debian: libgtest-dev and "
                      "libgmock-dev). To build without them, pass -DBUILD_TESTING=OFF.")
endif()
include(GoogleTest)

add_library(test_support STATIC support/models.cpp support/opaque_vector.cpp support/simulation.cpp)
target_link_libraries(test_support PUBLIC example_problems GTest::gmock)
# The tests' own code is not worth optimising, and compiles several times faster without.
set(unoptimised $<$<CXX_COMPILER_ID:GNU,Clang,AppleClang>:-O0>)
target_compile_options(test_support PUBLIC ${unoptimised})

function(add_google_test name)
  add_executable(${name} ${ARGN})
  target_link_libraries(${name} PRIVATE test_support GTest::gtest_main)
  gtest_discover_tests(${name} DISCOVERY_MODE PRE_TEST NO_PRETTY_VALUES PROPERTIES TIMEOUT 600)
endfunction()

add_library(standard_problems STATIC sweep/comparison.cpp sweep/kinetics.cpp sweep/mechanics.cpp
  sweep/mishaps.cpp sweep/orbits.cpp)
target_link_libraries(standard_problems PUBLIC test_support SUNDIALS::sunlinsoldense
  SUNDIALS::sunmatrixdense PRIVATE Eigen3::Eigen)
add_executable(plain_beside_projected sweep/main.cpp)
target_link_libraries(plain_beside_projected PRIVATE standard_problems)
add_test(NAME Sweep COMMAND plain_beside_projected --quick)

add_google_test(library_test
  arkode_projection/binding/evolve_test.cpp
  arkode_projection/binding/fault_injection_test.cpp
  arkode_projection/binding/hooks_test.cpp
  arkode_projection/binding/life_cycle_test.cpp
  arkode_projection/binding/multirate_test.cpp
  arkode_projection/binding/restarts_test.cpp
  arkode_projection/binding/rewind_test.cpp
  arkode_projection/binding/steppers_test.cpp
  arkode_projection/equations/equivalence_test.cpp
  arkode_projection/equations/operator_test.cpp
  arkode_projection/equations/order_test.cpp
  arkode_projection/equations/projection_test.cpp
  arkode_projection/interface/c_interface_test.cpp
  arkode_projection/interface/conventions_test.cpp
  arkode_projection/interface/option_rules_test.cpp
  arkode_projection/interface/project_test.cpp
  arkode_projection/interface/small_kernels_test.cpp
  arkode_projection/invariants/blocks_test.cpp
  arkode_projection/invariants/gradient_test.cpp
  arkode_projection/invariants/layouts_test.cpp
  arkode_projection/invariants/noise_test.cpp
  arkode_projection/invariants/sparse_test.cpp
  arkode_projection/parts/discrete_gradient_test.cpp
  arkode_projection/parts/metric_test.cpp
  arkode_projection/parts/scale_test.cpp
  arkode_projection/parts/signs_test.cpp
  arkode_projection/parts/units_test.cpp
  arkode_projection/run/guard_test.cpp
  arkode_projection/run/jump_test.cpp
  arkode_projection/run/rate_test.cpp
  arkode_projection/run/rhs_check_test.cpp
  arkode_projection/run/yield_test.cpp
  arkode_projection/solve/degenerate_test.cpp
  arkode_projection/solve/near_test.cpp
  arkode_projection/vectors/any_vector_test.cpp
  arkode_projection/vectors/cost_test.cpp
  arkode_projection/vectors/foreign_vector_test.cpp
  docs/guide.c
  docs/guide_test.cpp
  kinsol_adapters/solver_test.cpp
  sweep/mishap_test.cpp)
set_source_files_properties(docs/guide.c PROPERTIES COMPILE_OPTIONS -Wno-unused-parameter)
target_link_libraries(library_test PRIVATE standard_problems SUNDIALS::nvecmanyvector
  Threads::Threads)

add_executable(conformance_test
  conformance/application.cpp
  conformance/conformance_test.cpp
  conformance/features.cpp
  conformance/scheme.cpp)
target_link_libraries(conformance_test PRIVATE test_support GTest::gtest_main
  SUNDIALS::sunlinsoldense SUNDIALS::sunmatrixdense)
# One process for all schemes, because starting one costs more than a scheme does.
add_test(NAME Conformance COMMAND conformance_test --gtest_brief=1)

add_library(laws STATIC laws/application.cpp laws/idle_calls.cpp laws/rotors.cpp laws/sequence.cpp)
target_link_libraries(laws PUBLIC test_support)
if(ARKPROJ_HAVE_CVODE)
  target_compile_definitions(laws PRIVATE ARKPROJ_HAVE_CVODE)
  target_link_libraries(laws PRIVATE arkode_projection::cvode SUNDIALS::sunnonlinsolfixedpoint)
endif()
add_google_test(laws_test laws/laws_test.cpp laws/samples_test.cpp)
target_link_libraries(laws_test PRIVATE laws)

add_google_test(allocation_test arkode_projection/allocation_test.cpp)

# It replaces a function of ARKODE's, which only a shared library allows.
if(TARGET SUNDIALS::arkode_shared AND CMAKE_SYSTEM_NAME STREQUAL Linux)
  add_google_test(print_mem_test arkode_projection/binding/print_mem_test.cpp)
  target_link_libraries(print_mem_test PRIVATE ${CMAKE_DL_LIBS})
endif()

if(ARKPROJ_HAVE_CVODE)
  add_google_test(cvode_test arkode_projection/binding/cvode_test.cpp)
  target_link_libraries(cvode_test PRIVATE arkode_projection::cvode)
endif()

if(ARKPROJ_BUILD_EXAMPLES)
  add_google_test(programs_test examples/programs_test.cpp)
  target_compile_definitions(programs_test PRIVATE
    EXAMPLES_DIR="${PROJECT_BINARY_DIR}/examples" DATA_DIR="${CMAKE_CURRENT_SOURCE_DIR}/data")
endif()

set(ARKPROJ_NO_DRIFT "(^|\n)drift = (0|0[.]0+E[+]00|[0-9.]+[eE]-1[5-9])(\n|$)")
foreach(name kepler_cvode kepler_fortran kepler_odeint)
  if(TARGET ${name})
    add_test(NAME Example.${name} COMMAND ${name})
    set_tests_properties(Example.${name} PROPERTIES PASS_REGULAR_EXPRESSION "${ARKPROJ_NO_DRIFT}")
  endif()
endforeach()

if(ARKPROJ_HAVE_FORTRAN)
  add_executable(fortran_test fortran/calls_test.F90)
  target_link_libraries(fortran_test PRIVATE arkode_projection::fortran)
  target_compile_options(fortran_test PRIVATE
    $<$<Fortran_COMPILER_ID:GNU>:-Wno-unused-dummy-argument>)
  add_test(NAME Fortran.Calls COMMAND fortran_test arkproj.max_retries 3 bad.solver euler)
endif()

if(ARKPROJ_HAVE_MPI)
  # Open MPI: run as root in a container, with more ranks than cores, and over shared memory only.
  set(ARKPROJ_MPI_ENVIRONMENT
    OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1
    OMPI_MCA_rmaps_base_oversubscribe=1 PRTE_MCA_rmaps_default_mapping_policy=:oversubscribe
    OMPI_MCA_mpi_yield_when_idle=1 OMPI_MCA_pml=ob1 OMPI_MCA_btl=^tcp,openib,ofi,uct
    # It keeps memory until exit, which is not this project's leak.
    ASAN_OPTIONS=detect_leaks=0)
  add_subdirectory(mpi)
endif()

# The system's Python comes first, because Debian's Matplotlib belongs to it.
find_program(ARKPROJ_PYTHON python3 HINTS /usr/bin)
if(ARKPROJ_PYTHON)
  add_test(NAME Docs COMMAND ${ARKPROJ_PYTHON} -B ${CMAKE_CURRENT_SOURCE_DIR}/docs/docs_test.py)
  add_test(NAME Fortran.Interface COMMAND ${ARKPROJ_PYTHON} -B
    ${CMAKE_CURRENT_SOURCE_DIR}/fortran/interface_test.py)
  add_test(NAME Layering COMMAND ${ARKPROJ_PYTHON} -B ${CMAKE_CURRENT_SOURCE_DIR}/layering_test.py)
endif()
if(ARKPROJ_PYTHON AND ARKPROJ_BUILD_EXAMPLES)
  add_test(NAME Plots COMMAND ${ARKPROJ_PYTHON} -B ${CMAKE_CURRENT_SOURCE_DIR}/scripts/plot_test.py
    $<TARGET_FILE:kepler>)
  set_tests_properties(Plots PROPERTIES SKIP_REGULAR_EXPRESSION "No module named 'matplotlib'")
  add_subdirectory(compatibility)
endif()

add_subdirectory(packaging)
