// A method is a choice of parts in  z = x + h * increment + A * lambda  (docs/methods.md).
#pragma once

#include <arkode_projection/callbacks.hpp>

#include <array>
#include <variant>
#include <vector>

namespace arkproj {

enum class Stepper {
  kErkStep,
  kArkStep,
  kMriStep,
  kSprkStep,
  kLsrkStep,
  kSplittingStep,
  kForcingStep
};

enum class Solver {
  kAuto,     // a few frozen-Jacobian corrections, then KINSOL's Newton if they fall short
  kNewton,   // KINSOL's Newton
  kAnderson  // KINSOL's Anderson acceleration
};

enum class Method {
  kProjection,  // I(z) = target
  kSymmetric,   // the same multiplier at both ends of a symmetric increment
  kOblique,     // z = x + h P increment, through a discrete gradient
  kTensor,      // the same computation as kOblique
  kGeneral,     // the general discrete-gradient method for one integral
  kOperator,    // z = x + h L (discrete gradient)
  kNone         // the increment alone; the defects are only measured
};

// G is the matrix of gradients.
enum class Direction {
  kDefault,          // kC in the library's metric; but kMidpoint in the general method
  kA,                // G(z)
  kB,                // G(x)
  kC,                // G(y)
  kD,                // (G(x) + G(z)) / 2
  kMidpoint,         // G((x + z) / 2)
  kDiscreteGradient  // the method's discrete gradients
};

struct UserDirection {
  DirectionFn function;
  bool uses_z = true;  // if false, it is called once a step, with y in the place of z
};

enum class Increment { kArkode, kMidpoint, kTrapezoidal, kGauss4, kGauss6 };

// The default is Gonzalez's.
enum class DiscreteGradient { kDefault, kGonzalez, kAvf, kItohAbe, kSymmetricItohAbe };

using DirectionChoice = std::variant<Direction, UserDirection>;
using IncrementChoice = std::variant<Increment, IncrementFn>;
using DiscreteGradientChoice = std::variant<DiscreteGradient, DiscreteGradientFn>;

// Each member is a function of arkode_projection.h, which states its contract. Vectors and matrices
// are copied by the Projector that receives the options.
struct Options {
  Method method = Method::kProjection;              // ARKProjSetMethod
  DirectionChoice direction = Direction::kDefault;  // ARKProjSetDirection, ARKProjSetDirectionFn
  IncrementChoice increment = Increment::kArkode;   // ARKProjSetIncrement, ARKProjSetIncrementFn
  // ARKProjSetDiscreteGradient, ARKProjSetDiscreteGradientFn
  DiscreteGradientChoice discrete_gradient = DiscreteGradient::kDefault;
  // ARKProjSetDenominator, ARKProjSetDenominatorFn
  std::array<DirectionChoice, 2> denominator{Direction::kDefault, Direction::kDefault};
  OperatorFn apply_operator;  // ARKProjSetOperatorFn
  RhsFn rhs;                  // ARKProjSetRhsFn

  std::vector<sunrealtype> targets;              // ARKProjSetTargets; empty for the default
  bool project_start = false;                    // ARKProjSetProjectStart
  sunrealtype relative_tolerance = 0;            // ARKProjSetTolerances
  std::vector<sunrealtype> absolute_tolerances;  // ARKProjSetTolerances; empty for zeros

  N_Vector weights = nullptr;           // ARKProjSetWeights
  bool use_error_weights = false;       // ARKProjSetUseErrorWeights
  N_Vector fixed_components = nullptr;  // ARKProjSetFixedComponents

  Solver solver = Solver::kAuto;     // ARKProjSetSolver
  int anderson_depth = 5;            // ARKProjSetAndersonDepth
  int max_iterations = 100;          // ARKProjSetMaxIterations
  SparseFunction rhs_jacobian;       // ARKProjSetRhsJacobianFn
  PrecSetupFn preconditioner_setup;  // ARKProjSetPreconditioner
  PrecSolveFn preconditioner_solve;  // ARKProjSetPreconditioner

  int max_retries = 10;            // ARKProjSetMaxRetries
  bool conservation_guard = true;  // ARKProjSetConservationGuard
  bool keep_interpolant = false;   // ARKProjSetKeepInterpolant
  PostStepFn post_step;            // ARKProjSetPostStepFn
  PostStepFn post_stage;           // ARKProjSetPostStageFn

  N_Vector constraints = nullptr;  // ARKProjSetConstraints
  bool follow_restarts = false;    // ARKProjSetFollowRestarts
  RateFn rates;                    // ARKProjSetRateFn
  bool local_invariants = false;   // ARKProjSetLocalInvariants
  bool unit_free = false;          // ARKProjSetUnitFree
};

}  // namespace arkproj
