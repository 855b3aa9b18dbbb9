// The C functions that set options.
#include <tuple>

#include "arkode_projection/interface/c_handle.hpp"
#include "arkode_projection/interface/projector_state.hpp"

using arkproj::Options;
using arkproj::Projector;
using arkproj::require;
using arkproj::c::convert;

namespace {

template <class Edit>
int change(ARKProj proj, Edit edit) {
  return arkproj::c::guarded(proj, [&](Projector& projector) {
    Options options = projector.options();
    edit(options);
    projector.set_options(std::move(options));
  });
}

template <class Result, class Function>
Result bound(ARKProj proj, Function* function) {
  return arkproj::c::bind<Result>(function, arkproj::c::integrator_data(proj));
}

std::vector<double> per_invariant(ARKProj proj, const double* values) {
  if (values == nullptr) return {};
  return {values, values + proj->count};
}

arkproj::DirectionChoice& denominator(ARKProj proj, Options& options, int factor) {
  arkproj::c::require_on_all_ranks(*proj->projector, factor == 0 || factor == 1,
                                   "the denominator's factor must be 0 or 1");
  return options.denominator.at(factor);
}

}  // namespace

int ARKProjSetSparseGradientFn(ARKProj proj, ARKProjMatrixFn gradients, SUNMatrix model) {
  return arkproj::c::guarded(proj, [&](Projector& projector) {
    arkproj::ProjectorState::of(projector).admit({}, [&] {
      require(!projector.attached(), "sparse gradients must be set before attach");
      require(gradients != nullptr, "the sparse gradient function is null");
      arkproj::SparseRows::require_sparse(model, "the sparse gradient matrix");
    });
    const auto earlier = std::pair(proj->sparse_gradients, proj->sparse_model);
    try {
      proj->sparse_gradients = gradients;
      proj->sparse_model = model;
      arkproj::c::make_projector(proj, projector.options());
    } catch (...) {
      std::tie(proj->sparse_gradients, proj->sparse_model) = earlier;
      throw;
    }
  });
}

int ARKProjSetMethod(ARKProj proj, ARKProjMethod method) {
  return change(proj, [&](Options& options) { options.method = convert<arkproj::Method>(method); });
}

int ARKProjSetDirection(ARKProj proj, ARKProjDirection direction) {
  return change(
      proj, [&](Options& options) { options.direction = convert<arkproj::Direction>(direction); });
}

int ARKProjSetDirectionFn(ARKProj proj, ARKProjDirectionFn direction, sunbooleantype uses_z) {
  return change(proj, [&](Options& options) {
    options.direction =
        arkproj::UserDirection{bound<arkproj::DirectionFn>(proj, direction), uses_z != 0};
  });
}

int ARKProjSetDenominator(ARKProj proj, int factor, ARKProjDirection direction) {
  return change(proj, [&](Options& options) {
    denominator(proj, options, factor) = convert<arkproj::Direction>(direction);
  });
}

int ARKProjSetDenominatorFn(ARKProj proj, int factor, ARKProjDirectionFn direction) {
  return change(proj, [&](Options& options) {
    denominator(proj, options, factor) =
        arkproj::UserDirection{bound<arkproj::DirectionFn>(proj, direction)};
  });
}

int ARKProjSetIncrement(ARKProj proj, ARKProjIncrement increment) {
  return change(
      proj, [&](Options& options) { options.increment = convert<arkproj::Increment>(increment); });
}

int ARKProjSetIncrementFn(ARKProj proj, ARKProjIncrementFn increment) {
  return change(proj, [&](Options& options) {
    options.increment = bound<arkproj::IncrementFn>(proj, increment);
  });
}

int ARKProjSetDiscreteGradient(ARKProj proj, ARKProjDiscreteGradient gradient) {
  return change(proj, [&](Options& options) {
    options.discrete_gradient = convert<arkproj::DiscreteGradient>(gradient);
  });
}

int ARKProjSetDiscreteGradientFn(ARKProj proj, ARKProjDiscreteGradientFn gradient) {
  return change(proj, [&](Options& options) {
    options.discrete_gradient = bound<arkproj::DiscreteGradientFn>(proj, gradient);
  });
}

int ARKProjSetOperatorFn(ARKProj proj, ARKProjOperatorFn apply) {
  return change(proj, [&](Options& options) {
    options.apply_operator = bound<arkproj::OperatorFn>(proj, apply);
  });
}

int ARKProjSetRhsFn(ARKProj proj, ARKRhsFn rhs) {
  return change(proj, [&](Options& options) { options.rhs = bound<arkproj::RhsFn>(proj, rhs); });
}

int ARKProjSetTargets(ARKProj proj, const sunrealtype* targets) {
  return arkproj::c::guarded(
      proj, [&](Projector& projector) { projector.set_targets(per_invariant(proj, targets)); });
}

int ARKProjSetRateFn(ARKProj proj, ARKProjRateFn rates) {
  return change(proj,
                [&](Options& options) { options.rates = bound<arkproj::RateFn>(proj, rates); });
}

int ARKProjSetLocalInvariants(ARKProj proj, sunbooleantype on) {
  return change(proj, [&](Options& options) { options.local_invariants = on != 0; });
}

int ARKProjSetProjectStart(ARKProj proj, sunbooleantype on) {
  return change(proj, [&](Options& options) { options.project_start = on != 0; });
}

int ARKProjSetTolerances(ARKProj proj, sunrealtype relative, const sunrealtype* absolute) {
  return change(proj, [&](Options& options) {
    options.relative_tolerance = relative;
    options.absolute_tolerances = per_invariant(proj, absolute);
  });
}

int ARKProjSetWeights(ARKProj proj, N_Vector weights) {
  return change(proj, [&](Options& options) { options.weights = weights; });
}

int ARKProjSetUseErrorWeights(ARKProj proj, sunbooleantype on) {
  return change(proj, [&](Options& options) { options.use_error_weights = on != 0; });
}

int ARKProjSetFixedComponents(ARKProj proj, N_Vector mask) {
  return change(proj, [&](Options& options) { options.fixed_components = mask; });
}

int ARKProjSetConstraints(ARKProj proj, N_Vector signs) {
  return change(proj, [&](Options& options) { options.constraints = signs; });
}

int ARKProjSetSolver(ARKProj proj, ARKProjSolver solver) {
  return change(proj, [&](Options& options) { options.solver = convert<arkproj::Solver>(solver); });
}

int ARKProjSetAndersonDepth(ARKProj proj, int depth) {
  return change(proj, [&](Options& options) { options.anderson_depth = depth; });
}

int ARKProjSetMaxIterations(ARKProj proj, int iterations) {
  return change(proj, [&](Options& options) { options.max_iterations = iterations; });
}

int ARKProjSetRhsJacobianFn(ARKProj proj, ARKProjMatrixFn jacobian, SUNMatrix model) {
  return change(proj, [&](Options& options) {
    options.rhs_jacobian = {bound<arkproj::MatrixFn>(proj, jacobian), model};
  });
}

int ARKProjSetPreconditioner(ARKProj proj, ARKProjPrecSetupFn setup, ARKProjPrecSolveFn solve) {
  return change(proj, [&](Options& options) {
    options.preconditioner_setup = bound<arkproj::PrecSetupFn>(proj, setup);
    options.preconditioner_solve = bound<arkproj::PrecSolveFn>(proj, solve);
  });
}

int ARKProjSetMaxRetries(ARKProj proj, int retries) {
  return change(proj, [&](Options& options) { options.max_retries = retries; });
}

int ARKProjSetConservationGuard(ARKProj proj, sunbooleantype on) {
  return change(proj, [&](Options& options) { options.conservation_guard = on != 0; });
}

int ARKProjSetFollowRestarts(ARKProj proj, sunbooleantype on) {
  return change(proj, [&](Options& options) { options.follow_restarts = on != 0; });
}

int ARKProjSetKeepInterpolant(ARKProj proj, sunbooleantype on) {
  return change(proj, [&](Options& options) { options.keep_interpolant = on != 0; });
}

int ARKProjSetPostStepFn(ARKProj proj, ARKPostProcessFn post_step) {
  return change(proj, [&](Options& options) {
    options.post_step = bound<arkproj::PostStepFn>(proj, post_step);
  });
}

int ARKProjSetPostStageFn(ARKProj proj, ARKPostProcessFn post_stage) {
  return change(proj, [&](Options& options) {
    options.post_stage = bound<arkproj::PostStepFn>(proj, post_stage);
  });
}
