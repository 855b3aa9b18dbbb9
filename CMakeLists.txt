cmake_minimum_required(VERSION 3.21)
file(STRINGS arkode_projection/version.h version_line REGEX "define ARKPROJ_VERSION ")
string(REGEX MATCH "[0-9.]+" version_number "${version_line}")
project(arkode_projection
  VERSION ${version_number}
  DESCRIPTION "Holds first integrals to round-off in SUNDIALS's ARKODE"
  LANGUAGES C CXX)

include(GNUInstallDirs)

option(ARKPROJ_ENABLE_KLU "Use KLU for sparse matrices, if SUNDIALS has it" ON)
option(ARKPROJ_ENABLE_OPENMP "Thread the kernels for OpenMP vectors, if SUNDIALS has them" ON)
option(ARKPROJ_ENABLE_MPI "Build the MPI example and tests, if SUNDIALS has MPI" ON)
option(ARKPROJ_ENABLE_CVODE "Build the CVODE binding, if SUNDIALS has CVODE" ON)
option(ARKPROJ_ENABLE_FORTRAN "Build the Fortran module, if a compiler and SUNDIALS's are found" ON)
option(ARKPROJ_BUILD_EXAMPLES "Build the examples" ${PROJECT_IS_TOP_LEVEL})
option(ARKPROJ_BUILD_BENCHMARKS "Build the benchmarks" OFF)
option(ARKPROJ_INSTALL "Create the install rules" ${PROJECT_IS_TOP_LEVEL})
option(ARKPROJ_WARNINGS_AS_ERRORS "Treat compiler warnings as errors" OFF)

if(PROJECT_IS_TOP_LEVEL)
  option(BUILD_TESTING "Build the tests" ON)
  if(NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
    set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
  endif()
  set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
  set(CMAKE_C_STANDARD 99)
  set(CMAKE_CXX_STANDARD 17)
  set(CMAKE_C_EXTENSIONS OFF)
  set(CMAKE_CXX_EXTENSIONS OFF)
  add_compile_options(-Wall -Wextra -Wpedantic $<$<BOOL:${ARKPROJ_WARNINGS_AS_ERRORS}>:-Werror>)
endif()

include(cmake/Dependencies.cmake)

# Users know the library as arkode_projection::name.
function(arkproj_describe_library target name)
  set_target_properties(${target} PROPERTIES
    EXPORT_NAME ${name}
    POSITION_INDEPENDENT_CODE ON
    ARCHIVE_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}
    LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}
    VERSION ${PROJECT_VERSION}
    SOVERSION ${PROJECT_VERSION_MAJOR}.${PROJECT_VERSION_MINOR})
  set_property(GLOBAL APPEND PROPERTY ARKPROJ_LIBRARIES ${target})
endfunction()

add_library(arkode_projection)
add_library(arkode_projection::arkode_projection ALIAS arkode_projection)
add_subdirectory(kinsol_adapters)
add_subdirectory(arkode_projection)
if(ARKPROJ_HAVE_FORTRAN)
  add_subdirectory(fortran)
endif()

# A project that has not enabled C++ can neither ask for a standard of it, nor knows its runtime.
get_directory_property(top_level_has_cxx DIRECTORY ${CMAKE_SOURCE_DIR}
  DEFINITION CMAKE_CXX_COMPILER_LOADED)
if(top_level_has_cxx)
  target_compile_features(arkode_projection PUBLIC cxx_std_17)
else()
  target_compile_features(arkode_projection PRIVATE cxx_std_17)
  target_link_libraries(arkode_projection INTERFACE ${ARKPROJ_CXX_RUNTIME})
endif()

if(ARKPROJ_INSTALL)
  include(cmake/Install.cmake)
endif()

if(PROJECT_IS_TOP_LEVEL OR ARKPROJ_BUILD_EXAMPLES OR ARKPROJ_BUILD_BENCHMARKS)
  add_subdirectory(examples/problems)
endif()

if(ARKPROJ_BUILD_EXAMPLES)
  add_subdirectory(examples)
endif()

if(ARKPROJ_BUILD_BENCHMARKS)
  add_subdirectory(benchmarks)
endif()

if(PROJECT_IS_TOP_LEVEL AND BUILD_TESTING)
  enable_testing()
  add_subdirectory(test)
endif()
