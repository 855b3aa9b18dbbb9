# Outside projects, built with this build's compilers, flags and SUNDIALS.
set(settings ${CMAKE_CURRENT_BINARY_DIR}/settings.cmake)
set(content "")
foreach(name CMAKE_C_COMPILER CMAKE_CXX_COMPILER CMAKE_C_FLAGS CMAKE_CXX_FLAGS CMAKE_GENERATOR
    CMAKE_MAKE_PROGRAM SUNDIALS_DIR Eigen3_DIR CLI11_DIR)
  string(APPEND content "set(${name} [[${${name}}]] CACHE STRING \"\")\n")
endforeach()
file(WRITE ${settings} "${content}")

function(add_packaging_test name script)
  add_test(NAME Packaging.${name} COMMAND ${CMAKE_COMMAND} -DSETTINGS=${settings}
    -DSOURCE=${PROJECT_SOURCE_DIR} -DBUILD=${PROJECT_BINARY_DIR} -DCONFIG=$<CONFIG>
    -DWORK=${CMAKE_CURRENT_BINARY_DIR}/${script} ${ARGN}
    -P ${CMAKE_CURRENT_SOURCE_DIR}/${script}.cmake)
endfunction()

find_package(Git QUIET)
find_package(PkgConfig QUIET)

add_packaging_test(ConfigureOptionsAndRefusals configure)
if(ARKPROJ_INSTALL)
  add_packaging_test(InstalledAndMoved installed -DLIBDIR=${CMAKE_INSTALL_LIBDIR}
    -DPKG_CONFIG=${PKG_CONFIG_EXECUTABLE})
endif()
add_packaging_test(FetchContent fetched -DGIT=${GIT_EXECUTABLE})
# It compiles the library again, so it starts first.
set_tests_properties(Packaging.FetchContent PROPERTIES COST 1000)
