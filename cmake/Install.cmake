# A relocatable CMake package and pkg-config file.

include(CMakePackageConfigHelpers)
set(package_dir ${CMAKE_INSTALL_LIBDIR}/cmake/arkode_projection)

get_property(libraries GLOBAL PROPERTY ARKPROJ_LIBRARIES)
set_target_properties(${libraries} PROPERTIES INSTALL_RPATH_USE_LINK_PATH ON)
list(REMOVE_ITEM libraries arkode_projection)
set_property(TARGET ${libraries} APPEND PROPERTY INSTALL_RPATH $ORIGIN)
install(TARGETS arkode_projection ${libraries} EXPORT arkode_projection)
install(EXPORT arkode_projection NAMESPACE arkode_projection:: DESTINATION ${package_dir}
  FILE arkode_projectionTargets.cmake)

set(headers arkode_projection.h arkode_projection.hpp autodiff.hpp callbacks.hpp check.hpp
  error.hpp flags.h options.hpp summary.hpp version.h)
if(ARKPROJ_HAVE_CVODE)
  list(APPEND headers cvode.h cvode.hpp)
endif()
if(ARKPROJ_HAVE_FORTRAN)
  install(FILES ${ARKPROJ_MODULE_DIR}/farkode_projection_mod.mod
    DESTINATION ${CMAKE_INSTALL_INCLUDEDIR}/arkode_projection/fortran)
endif()
list(TRANSFORM headers PREPEND arkode_projection/)
install(FILES ${headers} DESTINATION ${CMAKE_INSTALL_INCLUDEDIR}/arkode_projection)

configure_package_config_file(cmake/arkode_projectionConfig.cmake.in arkode_projectionConfig.cmake
  INSTALL_DESTINATION ${package_dir})
write_basic_package_version_file(arkode_projectionConfigVersion.cmake
  COMPATIBILITY AnyNewerVersion)
install(FILES ${PROJECT_BINARY_DIR}/arkode_projectionConfig.cmake
  ${PROJECT_BINARY_DIR}/arkode_projectionConfigVersion.cmake DESTINATION ${package_dir})

# SUNDIALS has no pkg-config files, so its flags are spelled out.
set(pc_cflags -I${ARKPROJ_SUNDIALS_INCLUDE})
arkproj_sundials_property(sundials_library arkode LOCATION)
get_filename_component(sundials_libdir ${sundials_library} DIRECTORY)
list(TRANSFORM ARKPROJ_SUNDIALS_MODULES PREPEND -lsundials_ OUTPUT_VARIABLE pc_libs)
list(PREPEND pc_libs -L${sundials_libdir})
if(TARGET SUNDIALS::core)
  list(APPEND pc_libs -lsundials_core)
  # From SUNDIALS 7 on, an MPI build includes mpi.h everywhere.
  if(TARGET MPI::MPI_C)
    list(TRANSFORM MPI_C_INCLUDE_DIRS PREPEND -I OUTPUT_VARIABLE mpi_includes)
    list(APPEND pc_cflags ${mpi_includes} -DOMPI_SKIP_MPICXX -DMPICH_SKIP_MPICXX)
    list(APPEND pc_libs ${MPI_C_LIBRARIES})
  endif()
endif()
if(ARKPROJ_HAVE_KLU)
  get_target_property(klu_libraries SUNDIALS::KLU INTERFACE_LINK_LIBRARIES)
  list(FILTER klu_libraries INCLUDE REGEX "^[-/]")
  list(APPEND pc_libs ${klu_libraries})
endif()
if(ARKPROJ_HAVE_OPENMP)
  list(APPEND pc_libs ${OpenMP_CXX_FLAGS})
endif()
list(TRANSFORM ARKPROJ_CXX_RUNTIME PREPEND -l REGEX "^[^/]" OUTPUT_VARIABLE cxx_runtime)
list(APPEND pc_libs ${cxx_runtime} -lm ${CMAKE_THREAD_LIBS_INIT})
list(JOIN pc_cflags " " pc_cflags)
list(JOIN pc_libs " " pc_libs)

file(RELATIVE_PATH pc_includedir ${CMAKE_INSTALL_FULL_LIBDIR}/pkgconfig
  ${CMAKE_INSTALL_FULL_INCLUDEDIR})
configure_file(cmake/arkode_projection.pc.in arkode_projection.pc @ONLY)
install(FILES ${PROJECT_BINARY_DIR}/arkode_projection.pc
  DESTINATION ${CMAKE_INSTALL_LIBDIR}/pkgconfig)
