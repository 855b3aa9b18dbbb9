find_package(CLI11 CONFIG QUIET)
if(NOT CLI11_FOUND)
  message(FATAL_ERROR "The examples need CLI11 (Debian: libcli11-dev). To build without them, "
                      "pass -DARKPROJ_BUILD_EXAMPLES=OFF.")
endif()

add_library(example_program STATIC common/program.cpp)
target_link_libraries(example_program PUBLIC example_problems PRIVATE CLI11::CLI11)

foreach(name kepler rigid_body solar_system gradient_flow pendulum_chain schrodinger)
  add_executable(${name} ${name}.cpp)
  target_link_libraries(${name} PRIVATE example_program)
endforeach()

add_executable(kepler_minimal kepler_minimal.c)
target_link_libraries(kepler_minimal PRIVATE arkode_projection::arkode_projection)
target_compile_options(kepler_minimal PRIVATE -Wno-unused-parameter)
