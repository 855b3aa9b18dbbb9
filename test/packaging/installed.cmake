# Installs, moves the installation, and builds outside programs against it.
include(${CMAKE_CURRENT_LIST_DIR}/common.cmake)

set(prefix ${WORK}/moved)
run(${CMAKE_COMMAND} --install ${BUILD} --config "${CONFIG}" --prefix ${WORK}/installed)
file(RENAME ${WORK}/installed ${prefix})

file(GLOB_RECURSE descriptions ${prefix}/*.cmake ${prefix}/*.pc)
foreach(description IN LISTS descriptions)
  file(READ ${description} text)
  foreach(folder ${WORK}/installed ${SOURCE}/arkode_projection ${SOURCE}\")
    string(FIND "${text}" "${folder}" found)
    if(found GREATER -1)
      message(FATAL_ERROR "${description} names ${folder}")
    endif()
  endforeach()
endforeach()

build_and_run(c_program -DCMAKE_PREFIX_PATH=${prefix})
build_and_run(cxx_program -DCMAKE_PREFIX_PATH=${prefix})

if(NOT PKG_CONFIG)
  message(FATAL_ERROR "This test needs pkg-config.")
endif()
set(ENV{PKG_CONFIG_PATH} ${prefix}/${LIBDIR}/pkgconfig)
run(${PKG_CONFIG} --cflags --libs arkode_projection)
separate_arguments(flags UNIX_COMMAND "${CMAKE_C_FLAGS} ${output}")
run(${CMAKE_C_COMPILER} -std=c99 -pedantic-errors ${SOURCE}/examples/kepler_minimal.c ${flags}
  -o app)
list(FILTER flags INCLUDE REGEX "^-L")
list(TRANSFORM flags REPLACE "^-L" "")
list(JOIN flags ":" folders)
set(ENV{LD_LIBRARY_PATH} "${folders}:$ENV{LD_LIBRARY_PATH}")
expect_no_drift(${WORK}/app)
