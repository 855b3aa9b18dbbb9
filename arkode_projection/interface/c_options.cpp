// The C functions that set options.
#include <tuple>
#include <type_traits>

#include "arkode_projection/interface/c_handle.hpp"
#include "arkode_projection/interface/projector_state.hpp"

using arkproj::Options;
using arkproj::Projector;
using arkproj::require;
using arkproj::c::bind;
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

// Gives one member of the options a C value, as the type that it takes in C++.
template <class As = void, class Member, class Value>
int set(ARKProj proj, Member Options::*member, const Value& value) {
  using Type = std::conditional_t<std::is_void_v<As>, Member, As>;
  return change(proj, [&](Options& options) {
    if constexpr (std::is_enum_v<Type>) {
      options.*member = convert<Type>(value);
    } else if constexpr (std::is_class_v<Type>) {
      options.*member = bind<Type>(proj, value);
    } else {
      options.*member = value;
    }
  });
}

std::vector<double> per_invariant(ARKProj proj, const double* values) {
  if (values == nullptr) return {};
  return {values, values + proj->count};
}

arkproj::DirectionChoice& denominator(ARKProj proj, Options& options, int factor) {
  if (factor != 0 && factor != 1)
    arkproj::c::refuse(*proj->projector, "the denominator's factor must be 0 or 1");
  return options.denominator.at(factor);
}

}  // namespace

#define DEFINE_SETTER(name, Type, value, member) \
  int name(ARKProj proj, Type value) { return set(proj, &Options::member, value); }
// For a member that holds one of two types.
#define DEFINE_CHOICE(name, Type, value, As, member) \
  int name(ARKProj proj, Type value) { return set<arkproj::As>(proj, &Options::member, value); }

DEFINE_CHOICE(ARKProjSetDirection, ARKProjDirection, direction, Direction, direction)
DEFINE_CHOICE(ARKProjSetIncrement, ARKProjIncrement, increment, Increment, increment)
DEFINE_CHOICE(ARKProjSetIncrementFn, ARKProjIncrementFn, increment, IncrementFn, increment)
DEFINE_CHOICE(ARKProjSetDiscreteGradient, ARKProjDiscreteGradient, gradient, DiscreteGradient,
              discrete_gradient)
DEFINE_CHOICE(ARKProjSetDiscreteGradientFn, ARKProjDiscreteGradientFn, gradient, DiscreteGradientFn,
              discrete_gradient)
DEFINE_SETTER(ARKProjSetMethod, ARKProjMethod, method, method)
DEFINE_SETTER(ARKProjSetOperatorFn, ARKProjOperatorFn, apply, apply_operator)
DEFINE_SETTER(ARKProjSetRhsFn, ARKRhsFn, rhs, rhs)
DEFINE_SETTER(ARKProjSetRateFn, ARKProjRateFn, rates, rates)
DEFINE_SETTER(ARKProjSetLocalInvariants, sunbooleantype, on, local_invariants)
DEFINE_SETTER(ARKProjSetProjectStart, sunbooleantype, on, project_start)
DEFINE_SETTER(ARKProjSetWeights, N_Vector, weights, weights)
DEFINE_SETTER(ARKProjSetUseErrorWeights, sunbooleantype, on, use_error_weights)
DEFINE_SETTER(ARKProjSetUnitFree, sunbooleantype, on, unit_free)
DEFINE_SETTER(ARKProjSetFixedComponents, N_Vector, mask, fixed_components)
DEFINE_SETTER(ARKProjSetConstraints, N_Vector, signs, constraints)
DEFINE_SETTER(ARKProjSetSolver, ARKProjSolver, solver, solver)
DEFINE_SETTER(ARKProjSetAndersonDepth, int, depth, anderson_depth)
DEFINE_SETTER(ARKProjSetMaxIterations, int, iterations, max_iterations)
DEFINE_SETTER(ARKProjSetMaxRetries, int, retries, max_retries)
DEFINE_SETTER(ARKProjSetConservationGuard, sunbooleantype, on, conservation_guard)
DEFINE_SETTER(ARKProjSetFollowRestarts, sunbooleantype, on, follow_restarts)
DEFINE_SETTER(ARKProjSetKeepInterpolant, sunbooleantype, on, keep_interpolant)
DEFINE_SETTER(ARKProjSetPostStepFn, ARKPostProcessFn, post_step, post_step)
DEFINE_SETTER(ARKProjSetPostStageFn, ARKPostProcessFn, post_stage, post_stage)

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

int ARKProjSetDirectionFn(ARKProj proj, ARKProjDirectionFn direction, sunbooleantype uses_z) {
  return change(proj, [&](Options& options) {
    options.direction =
        arkproj::UserDirection{bind<arkproj::DirectionFn>(proj, direction), uses_z != 0};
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
        arkproj::UserDirection{bind<arkproj::DirectionFn>(proj, direction)};
  });
}

int ARKProjSetTargets(ARKProj proj, const sunrealtype* targets) {
  return arkproj::c::guarded(
      proj, [&](Projector& projector) { projector.set_targets(per_invariant(proj, targets)); });
}

int ARKProjSetTolerances(ARKProj proj, sunrealtype relative, const sunrealtype* absolute) {
  return change(proj, [&](Options& options) {
    options.relative_tolerance = relative;
    options.absolute_tolerances = per_invariant(proj, absolute);
  });
}

int ARKProjSetRhsJacobianFn(ARKProj proj, ARKProjMatrixFn jacobian, SUNMatrix model) {
  return change(proj, [&](Options& options) {
    options.rhs_jacobian = {bind<arkproj::MatrixFn>(proj, jacobian), model};
  });
}

int ARKProjSetPreconditioner(ARKProj proj, ARKProjPrecSetupFn setup, ARKProjPrecSolveFn solve) {
  return change(proj, [&](Options& options) {
    options.preconditioner_setup = bind<arkproj::PrecSetupFn>(proj, setup);
    options.preconditioner_solve = bind<arkproj::PrecSolveFn>(proj, solve);
  });
}

int ARKProjSetOptions(ARKProj proj, const char* prefix, int argc, char* argv[]) {
  return arkproj::c::guarded(
      proj, [&](Projector& projector) { projector.read_arguments(prefix, argc, argv); });
}
