target_sources(arkode_projection PRIVATE
  binding/attachment.cpp
  binding/evolve.cpp
  binding/final_stage.cpp
  binding/hook_table.cpp
  binding/installed_hooks.cpp
  binding/integrator.cpp
  binding/last_stage.cpp
  binding/legacy/hidden_start.cpp
  binding/rate_quadrature.cpp
  binding/restart_watch.cpp
  binding/rewinder.cpp
  binding/rhs_check.cpp
  binding/root_echo.cpp
  binding/settings_reader.cpp
  equations/bare.cpp
  equations/constrained_equation.cpp
  equations/equation.cpp
  equations/fixed_direction.cpp
  equations/general.cpp
  equations/oblique.cpp
  equations/operator.cpp
  equations/state_equation.cpp
  equations/symmetric.cpp
  interface/c_options.cpp
  interface/c_results.cpp
  interface/c_run.cpp
  interface/check.cpp
  interface/command_line.cpp
  interface/names.cpp
  interface/option_rules.cpp
  interface/owned_options.cpp
  interface/projector.cpp
  interface/projector_state.cpp
  interface/summary.cpp
  invariants/block_matrix.cpp
  invariants/blocks.cpp
  invariants/dense_linearization.cpp
  invariants/difference_gradient.cpp
  invariants/gradient_qr.cpp
  invariants/gram_inverse.cpp
  invariants/jump_finder.cpp
  invariants/level_set.cpp
  invariants/linearization.cpp
  invariants/noise_probe.cpp
  invariants/normal_matrix.cpp
  invariants/sparse_gradients.cpp
  invariants/sparse_linearization.cpp
  parts/direction_field.cpp
  parts/discrete_gradient.cpp
  parts/increment_rule.cpp
  parts/itoh_abe.cpp
  parts/metric.cpp
  parts/quadrature.cpp
  parts/segment_gradients.cpp
  parts/sign_constraints.cpp
  parts/stiff_preconditioner.cpp
  run/history.cpp
  run/memory_check.cpp
  run/monitor.cpp
  run/rate_integral.cpp
  run/run.cpp
  run/suspicion.cpp
  solve/corrector.cpp
  solve/descent.cpp
  solve/inquiry.cpp
  solve/iteration.cpp
  solve/line_search.cpp
  solve/moving_targets.cpp
  solve/projection.cpp
  solve/second_thoughts.cpp
  solve/starts_and_outputs.cpp
  solve/tiny_swing.cpp
  solve/trust_region.cpp
  solve/yardsticks.cpp
  vectors/consensus.cpp
  vectors/generic_space.cpp
  vectors/host_space.cpp
  vectors/small_kernels.cpp
  vectors/sparse_rows.cpp
  vectors/symmetric_matrix.cpp
  vectors/vector_space.cpp
  vectors/workspace.cpp
)

arkproj_describe_library(arkode_projection arkode_projection)
target_include_directories(arkode_projection PUBLIC
  $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}>
  $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
target_compile_definitions(arkode_projection PRIVATE
  $<$<BOOL:${ARKPROJ_HAVE_KLU}>:ARKPROJ_HAVE_KLU>
  $<$<BOOL:${ARKPROJ_HAVE_OPENMP}>:ARKPROJ_HAVE_OPENMP>
  EIGEN_DONT_PARALLELIZE
  OMPI_SKIP_MPICXX
  MPICH_SKIP_MPICXX)
if(CMAKE_CXX_COMPILER_ID MATCHES "GNU|Clang")
  # Neither changes a result. They let calls and square roots be inlined.
  target_compile_options(arkode_projection PRIVATE -fno-semantic-interposition -fno-math-errno)
endif()
if(CMAKE_CXX_COMPILER_ID STREQUAL "GNU" AND CMAKE_CXX_COMPILER_VERSION VERSION_GREATER_EQUAL 11)
  # The long loops are vectorised by hand. The others run over a few invariants, where a vector
  # prologue or a call of memcpy costs more than the loop.
  target_compile_options(arkode_projection PRIVATE -fvect-cost-model=very-cheap
    -fno-tree-loop-distribute-patterns)
  # Loading a pair that was just stored as two numbers stalls the processor.
  set_source_files_properties(binding/attachment.cpp equations/fixed_direction.cpp run/history.cpp
    run/monitor.cpp run/run.cpp solve/iteration.cpp solve/projection.cpp vectors/host_space.cpp
    vectors/symmetric_matrix.cpp
    TARGET_DIRECTORY arkode_projection PROPERTIES COMPILE_OPTIONS -fno-tree-vectorize)
endif()

list(TRANSFORM ARKPROJ_SUNDIALS_MODULES PREPEND SUNDIALS:: OUTPUT_VARIABLE sundials_targets)
target_link_libraries(arkode_projection
  PUBLIC ${sundials_targets} m
  PRIVATE Threads::Threads $<BUILD_INTERFACE:Eigen3::Eigen>)
if(ARKPROJ_HAVE_OPENMP)
  target_link_libraries(arkode_projection PRIVATE OpenMP::OpenMP_CXX)
endif()

add_library(arkode_projection_autodiff INTERFACE)
add_library(arkode_projection::autodiff ALIAS arkode_projection_autodiff)
target_link_libraries(arkode_projection_autodiff INTERFACE arkode_projection Eigen3::Eigen)

if(ARKPROJ_HAVE_CVODE)
  add_library(arkode_projection_cvode binding/cvode_attachment.cpp interface/cvode.cpp)
  add_library(arkode_projection::cvode ALIAS arkode_projection_cvode)
  arkproj_describe_library(arkode_projection_cvode cvode)
  target_compile_features(arkode_projection_cvode PRIVATE cxx_std_17)
  target_compile_definitions(arkode_projection_cvode PRIVATE OMPI_SKIP_MPICXX MPICH_SKIP_MPICXX)
  target_link_libraries(arkode_projection_cvode PUBLIC arkode_projection SUNDIALS::cvode)
endif()
