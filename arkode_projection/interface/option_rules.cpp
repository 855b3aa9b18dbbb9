#include "arkode_projection/interface/option_rules.hpp"

#include <algorithm>
#include <cmath>

#include "arkode_projection/failure.hpp"
#include "arkode_projection/parts/method_traits.hpp"
#include "arkode_projection/vectors/consensus.hpp"
#include "arkode_projection/vectors/sparse_rows.hpp"
#include "kinsol_adapters/klu_solver.hpp"

namespace arkproj {
namespace {

template <class Enum>
void require_known(Enum value, Enum last, const char* name) {
  require(static_cast<int>(value) >= 0 && value <= last, "unknown ", name, " ",
          static_cast<int>(value));
}

template <class Function>
bool is_given(const Function& function) {
  return static_cast<bool>(function);
}
bool is_given(const UserDirection& own) { return is_given(own.function); }

template <class Enum, class Function>
void require_known(const std::variant<Enum, Function>& choice, Enum last, const char* name) {
  if (const Enum* value = std::get_if<Enum>(&choice)) return require_known(*value, last, name);
  require(is_given(std::get<Function>(choice)), "the ", name, " function is null");
}

// A function counts only as given or not.
template <class Value>
double number(const Value& value) {
  if constexpr (std::is_arithmetic_v<Value> || std::is_enum_v<Value>) {
    return static_cast<double>(value);
  } else {
    return is_given(value) ? -1 : -2;
  }
}
double number(const UserDirection& own) { return own.uses_z ? -1 : -2; }
double number(const std::vector<double>& values) {
  return fingerprint(values.data(), values.size());
}
double number(N_Vector v) {
  if (v == nullptr || v->ops->nvgetlength == nullptr) return v == nullptr ? -1 : -2;
  return static_cast<double>(N_VGetLength(v)) + (is_distributed(v) ? 0.5 : 0);
}
template <class Enum, class Function>
double number(const std::variant<Enum, Function>& choice) {
  return std::visit([](const auto& value) { return number(value); }, choice);
}

template <class... Values>
double fingerprint_all(const Values&... values) {
  return fingerprint({number(values)...});
}

void validate_directions(const Options& options, const char* method) {
  const bool directed = options.method != Method::kSymmetric &&
                        options.method != Method::kOperator && options.method != Method::kNone;
  require(directed || is(options.direction, Direction::kDefault),
          "a direction was set, but method ", method, " takes none");
  require(uses_discrete_gradient(options.method) ||
              !is(options.direction, Direction::kDiscreteGradient),
          "the discrete-gradient direction needs method oblique, tensor or general, not ", method);
  for (const DirectionChoice& factor : options.denominator) {
    require(options.method == Method::kGeneral || is(factor, Direction::kDefault),
            "a denominator was set, but only method general takes one, not ", method);
  }
  const bool metric = options.weights != nullptr || options.use_error_weights ||
                      options.fixed_components != nullptr;
  const bool corrects = options.method != Method::kOperator && options.method != Method::kNone;
  require(!metric || corrects, "a metric was set, but method ", method, " takes none");
  require(options.constraints == nullptr || corrects, "sign constraints were set, but method ",
          method, " takes none");
  require(options.weights == nullptr || !options.use_error_weights,
          "both weights and ARKODE's error weights were chosen as the metric; choose one");
  require(!options.unit_free || (options.weights == nullptr && !options.use_error_weights),
          "both weights and the unit-free metric were chosen; choose one");
  require(!options.unit_free || options.method == Method::kProjection,
          "the unit-free metric needs the projection method, not method ", method);
}

void validate_increment(const Options& options, const char* method) {
  const bool from_arkode = is(options.increment, Increment::kArkode);
  const bool is_operator = options.method == Method::kOperator;
  require(options.method != Method::kSymmetric || !from_arkode,
          "method symmetric needs a symmetric increment: midpoint, trapezoidal, Gauss or your own");
  require(!is_operator || from_arkode, "an increment was set, but method operator takes none");
  require(!uses_rhs(options) || options.rhs,
          "the midpoint, trapezoidal and Gauss increments need the right-hand side; set the rhs "
          "function");
  require(!is_operator || options.apply_operator, "method operator needs an operator function");
  require(is_operator || !options.apply_operator,
          "an operator function was set, but only method operator takes one, not ", method);

  const bool jacobian = options.rhs_jacobian.model != nullptr;
  const bool preconditioner = static_cast<bool>(options.preconditioner_solve);
  require(!jacobian || !preconditioner,
          "both a Jacobian and a preconditioner were set; choose one");
  require(!(jacobian || preconditioner) || is_operator || !from_arkode,
          "a Jacobian or preconditioner was set, but ARKODE's increment needs none");
}

}  // namespace

void validate_values(const Options& options, int count) {
  require_known(options.method, Method::kNone, "method");
  require_known(options.solver, Solver::kAnderson, "solver");
  require_known(options.direction, Direction::kDiscreteGradient, "direction");
  for (const DirectionChoice& factor : options.denominator)
    require_known(factor, Direction::kDiscreteGradient, "denominator");
  require_known(options.increment, Increment::kGauss6, "increment");
  require_known(options.discrete_gradient, DiscreteGradient::kSymmetricItohAbe,
                "discrete gradient");
  require(options.anderson_depth >= 0 && options.anderson_depth <= 100,
          "the Anderson depth must be from 0 to 100, not ", options.anderson_depth);
  require(options.max_iterations >= 1, "the iteration limit must be at least 1, not ",
          options.max_iterations);
  require(options.max_retries >= 0, "the retry limit must be at least 0, not ",
          options.max_retries);

  const auto sized = [&](const std::vector<double>& values) {
    return values.empty() || values.size() == static_cast<std::size_t>(count);
  };
  require(sized(options.targets) && std::all_of(options.targets.begin(), options.targets.end(),
                                                [](double value) { return std::isfinite(value); }),
          "the targets must be ", count, " finite numbers");
  require(options.relative_tolerance >= 0 && options.relative_tolerance < 1,
          "the relative tolerance must be at least 0 and below 1, not ",
          options.relative_tolerance);
  require(sized(options.absolute_tolerances) &&
              std::all_of(options.absolute_tolerances.begin(), options.absolute_tolerances.end(),
                          [](double value) { return value >= 0 && std::isfinite(value); }),
          "the absolute tolerances must be ", count, " finite numbers, none negative");
  require(static_cast<bool>(options.rhs_jacobian.fill) == (options.rhs_jacobian.model != nullptr),
          "the Jacobian needs both a function and a model matrix");
  if (options.rhs_jacobian.model != nullptr)
    SparseRows::require_sparse(options.rhs_jacobian.model, "the sparse Jacobian");
  require(!options.preconditioner_setup || options.preconditioner_solve,
          "the preconditioner has a setup function but no solve function");
}

void validate_combination(const Options& options, const Invariants& invariants) {
  const char* method = kMethodNames.at(static_cast<std::size_t>(options.method));
  validate_directions(options, method);
  validate_increment(options, method);
  require(uses_discrete_gradient(options.method) ||
              is(options.discrete_gradient, DiscreteGradient::kDefault),
          "a discrete gradient was set, but method ", method, " takes none");
  require(invariants.count == 1 ||
              (options.method != Method::kGeneral && options.method != Method::kOperator),
          "method ", method, " serves one invariant, not ", invariants.count,
          "; methods oblique and tensor serve several");

  const MethodTraits traits(options);
  require(!options.rates || (!traits.own_increment &&
                             (options.method == Method::kProjection || !traits.enforces)),
          "a rate function needs the projection method with ARKODE's increment");
  require(!options.local_invariants || traits.fixed_direction ||
              (!traits.enforces && !traits.own_increment),
          "local invariants need the projection method with ARKODE's increment, and a direction "
          "that ignores z");

  const bool sparse = invariants.sparse_gradients.model != nullptr;
  require(!sparse || !(uses_discrete_gradient(options.method) ||
                       std::holds_alternative<UserDirection>(options.direction)),
          "discrete gradients and direction functions need one vector per invariant, so they do "
          "not go with sparse gradients");
  if ((sparse || options.rhs_jacobian.model != nullptr) &&
      !kinsol_adapters::KluSolver::available()) {
    fail(ARKPROJ_UNSUPPORTED,
         "sparse matrices need KLU: build arkode_projection with ARKPROJ_ENABLE_KLU=ON against a "
         "SUNDIALS that has it");
  }
}

double fingerprint_of(const Options& o) {
  const double shared = fingerprint_all(
      o.method, o.direction, o.increment, o.discrete_gradient, o.denominator[0], o.denominator[1],
      o.apply_operator, o.rhs, o.project_start, o.weights, o.use_error_weights, o.fixed_components,
      o.rhs_jacobian.fill, o.preconditioner_setup, o.preconditioner_solve, o.max_retries,
      o.conservation_guard, o.keep_interpolant, o.post_step, o.post_stage, o.constraints,
      o.follow_restarts, o.rates, o.local_invariants, o.unit_free);
  // With local invariants, these are each rank's own.
  if (o.local_invariants) return shared;
  return fingerprint_all(shared, o.targets, o.relative_tolerance, o.absolute_tolerances, o.solver,
                         o.anderson_depth, o.max_iterations);
}

void validate_without_integrator(const Options& options) {
  const MethodTraits traits(options);
  require(traits.enforces && !traits.replaces_step && traits.method != Method::kSymmetric,
          "this method or increment needs an integrator; attach one, or use the projection method");
  require(!options.rates, "a rate function needs an ARKODE integrator");
  require(!options.use_error_weights, "error weights need an integrator; set weights of your own");
}

}  // namespace arkproj
