# What `cmake -S . -B build` does without tests, and with a SUNDIALS that it cannot use.
include(${CMAKE_CURRENT_LIST_DIR}/common.cmake)

run(${CMAKE_COMMAND} -C ${SETTINGS} -S ${SOURCE} -B plain -DBUILD_TESTING=OFF
  -DARKPROJ_BUILD_EXAMPLES=OFF -DARKPROJ_ENABLE_KLU=OFF -DARKPROJ_ENABLE_MPI=OFF
  -DCMAKE_DISABLE_FIND_PACKAGE_GTest=ON)
if(EXISTS ${WORK}/plain/test OR NOT output MATCHES "KLU OFF.*MPI programs OFF")
  message(FATAL_ERROR "An option was not honoured:\n${output}")
endif()

function(expect_refusal version precision message)
  set(mock ${WORK}/sundials-${version})
  file(WRITE ${mock}/sundials/sundials_config.h "#define SUNDIALS_${precision}_PRECISION 1\n")
  file(WRITE ${mock}/SUNDIALSConfigVersion.cmake "set(PACKAGE_VERSION ${version})\n")
  file(WRITE ${mock}/SUNDIALSConfig.cmake [[
    foreach(name arkode arkode_shared kinsol nvecserial sunmatrixsparse sunlinsolspgmr)
      add_library(SUNDIALS::${name} INTERFACE IMPORTED)
      target_include_directories(SUNDIALS::${name} INTERFACE ${CMAKE_CURRENT_LIST_DIR})
    endforeach()]])
  execute_process(COMMAND ${CMAKE_COMMAND} -C ${SETTINGS} -S ${SOURCE} -B ${WORK}/plain
    -DSUNDIALS_DIR=${mock} RESULT_VARIABLE result OUTPUT_QUIET ERROR_VARIABLE errors)
  if(result EQUAL 0 OR NOT errors MATCHES "${message}")
    message(FATAL_ERROR "SUNDIALS ${version}, ${precision}, was not refused by name:\n${errors}")
  endif()
endfunction()

expect_refusal(6.3.0 DOUBLE "needs SUNDIALS 6.4 to 7.x, not 6.3.0")
expect_refusal(8.0.0 DOUBLE "needs SUNDIALS 6.4 to 7.x, not 8.0.0")
expect_refusal(7.1.1 SINGLE "SUNDIALS_PRECISION=DOUBLE")
