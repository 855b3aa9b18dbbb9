# Each release's examples, taken from git and unedited, on today's library.
find_package(CLI11 CONFIG REQUIRED)
find_package(Boost CONFIG QUIET)
find_package(Git QUIET)

function(add_comparison name release programs)
  add_test(NAME ${name} COMMAND ${ARKPROJ_PYTHON} -B ${CMAKE_CURRENT_SOURCE_DIR}/compatibility_test.py
    ${release} ${programs} ${SUNDIALS_VERSION} ${ARKPROJ_HAVE_KLU})
endfunction()

# Builds one of the release's programs, if it has that file.
function(add_released_program release file)
  set(folder ${CMAKE_CURRENT_BINARY_DIR}/${release})
  get_filename_component(name ${file} NAME_WE)
  if(NOT EXISTS ${folder}/examples/${file})
    return()
  endif()
  add_executable(${name}_${release} EXCLUDE_FROM_ALL ${folder}/examples/${file})
  set_target_properties(${name}_${release} PROPERTIES OUTPUT_NAME ${name}
    RUNTIME_OUTPUT_DIRECTORY ${folder} Fortran_MODULE_DIRECTORY ${folder})
  target_link_libraries(${name}_${release} PRIVATE ${ARGN})
  target_compile_options(${name}_${release} PRIVATE ${unoptimised} -w)
  add_dependencies(released_examples ${name}_${release})
endfunction()

function(add_release release)
  set(folder ${CMAKE_CURRENT_BINARY_DIR}/${release})
  if(GIT_FOUND AND NOT EXISTS ${folder}/examples)
    execute_process(COMMAND ${GIT_EXECUTABLE} archive --output=${folder}.tar ${release} examples
      WORKING_DIRECTORY ${PROJECT_SOURCE_DIR} RESULT_VARIABLE missing ERROR_QUIET)
    if(NOT missing)
      file(ARCHIVE_EXTRACT INPUT ${folder}.tar DESTINATION ${folder})
    endif()
  endif()
  if(NOT EXISTS ${folder}/examples)
    add_test(NAME Compatibility.${release} COMMAND ${CMAKE_COMMAND} -E echo
      "skipped: this copy has no git history with release ${release}")
    set_tests_properties(Compatibility.${release} PROPERTIES SKIP_REGULAR_EXPRESSION skipped)
    return()
  endif()

  set(common common_${release})
  add_library(${common} STATIC EXCLUDE_FROM_ALL ${folder}/examples/common/program.cpp)
  target_include_directories(${common} BEFORE PUBLIC ${folder})
  target_link_libraries(${common} PUBLIC example_problems CLI11::CLI11)
  target_compile_options(${common} PRIVATE ${unoptimised} -w)
  foreach(file kepler.cpp rigid_body.cpp solar_system.cpp gradient_flow.cpp pendulum_chain.cpp
      schrodinger.cpp kepler_minimal.c tutorial.c)
    add_released_program(${release} ${file} ${common})
  endforeach()
  if(ARKPROJ_HAVE_CVODE)
    add_released_program(${release} kepler_cvode.c arkode_projection::cvode)
  endif()
  if(ARKPROJ_HAVE_FORTRAN)
    add_released_program(${release} kepler_fortran.F90 arkode_projection::fortran)
  endif()
  if(Boost_FOUND)
    add_released_program(${release} kepler_odeint.cpp ${common} Boost::headers)
  endif()
  if(ARKPROJ_HAVE_MPI AND ARKPROJ_HAVE_KLU)
    add_released_program(${release} spin_chain.c ${common} MPI::MPI_C)
  endif()
  add_comparison(Compatibility.${release} ${release} ${folder})
  set_tests_properties(Compatibility.${release} PROPERTIES FIXTURES_REQUIRED released_examples
    ENVIRONMENT "${ARKPROJ_MPI_ENVIRONMENT}")
endfunction()

# They are built by a test, so that a run without these tests does not pay for them.
add_custom_target(released_examples)
add_test(NAME Compatibility.Build COMMAND ${CMAKE_COMMAND} --build ${PROJECT_BINARY_DIR}
  --config $<CONFIG> --target released_examples --parallel 2)
set_tests_properties(Compatibility.Build PROPERTIES FIXTURES_SETUP released_examples RUN_SERIAL ON)

foreach(release 433bd9b 7e00775)
  add_release(${release})
  # Today's examples keep the released flags and keys.
  add_comparison(Example.AsIn${release} ${release} ${PROJECT_BINARY_DIR}/examples)
  set_tests_properties(Example.AsIn${release} PROPERTIES ENVIRONMENT "${ARKPROJ_MPI_ENVIRONMENT}")
endforeach()
