cmake_minimum_required(VERSION 3.21)
project(app LANGUAGES C)
add_executable(app ${EXAMPLES}/kepler_minimal.c)

include(FetchContent)
FetchContent_Declare(arkode_projection GIT_REPOSITORY ${ARKODE_PROJECTION_URL} GIT_TAG main)
FetchContent_MakeAvailable(arkode_projection)
target_link_libraries(app PRIVATE arkode_projection::arkode_projection)

get_directory_property(folders DIRECTORY ${arkode_projection_SOURCE_DIR} SUBDIRECTORIES)
list(FILTER folders EXCLUDE REGEX "/(arkode_projection|kinsol_adapters)$")
if(folders OR CMAKE_BUILD_TYPE OR DEFINED BUILD_TESTING)
  message(FATAL_ERROR "The subproject changed this one's settings, or builds ${folders}")
endif()
