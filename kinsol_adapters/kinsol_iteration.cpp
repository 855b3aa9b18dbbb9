#include "kinsol_adapters/kinsol_iteration.hpp"

#include <kinsol/kinsol.h>
#include <sunlinsol/sunlinsol_spgmr.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>

namespace kinsol_adapters {
namespace {

constexpr double kInfinity = std::numeric_limits<double>::infinity();
constexpr int kKrylovDimension = 20;
constexpr int kKrylovRestarts = 10;
constexpr double kKrylovTolerance = 1e-4;
constexpr double kRelativeShift = 1e-8;
// Newton keeps its Jacobian while an iteration shrinks the error by this factor.
constexpr double kFastContraction = 0.05;
// Evaluations in a row that may fail to halve the error.
constexpr int kPatienceAtNoise = 3;
constexpr int kPatience = 30;
// KINSOL 7.3 and 7.4 carry Anderson's history from one solve into the next.
constexpr bool kAndersonKeepsHistory =
    SUNDIALS_VERSION_MAJOR == 7 && (SUNDIALS_VERSION_MINOR == 3 || SUNDIALS_VERSION_MINOR == 4);

}  // namespace

void KinsolIteration::FreeKinsol::operator()(void* memory) const { KINFree(&memory); }

KinsolIteration::KinsolIteration(System& system, N_Vector model, const Settings& settings)
    : system_(system),
      settings_(settings),
      anderson_(settings.strategy == Strategy::kAnderson),
      context_(make_private_context()),
      best_(N_VClone(model)),
      scale_(N_VClone(model)) {
  N_VConst(1, scale_);
  if (!anderson_ && settings.linearization == Linearization::kDense)
    dense_ = std::make_unique<DenseJacobian>(model);
  create_kinsol();
}

template <class Action>
int KinsolIteration::guarded(void* data, Action action) noexcept {
  auto& self = *static_cast<KinsolIteration*>(data);
  if (self.exception_) return -1;
  try {
    return action(self);
  } catch (...) {
    self.exception_ = std::current_exception();
    return -1;
  }
}

void KinsolIteration::create_kinsol() {
  kinsol_.reset(KINCreate(context_));
  void* kinsol = kinsol_.get();
  if (kinsol == nullptr) throw std::bad_alloc();
#if SUNDIALS_VERSION_MAJOR < 7
  // It would print its failures without asking the context.
  KINSetErrFile(kinsol, nullptr);
#endif
  KINSetUserData(kinsol, this);
  const long depth = std::min<long>(settings_.anderson_depth, N_VGetLength(best_));
  // Out of reach, so that only note_iterate() ends an iteration that is still moving.
  KINSetNumMaxIters(kinsol, settings_.max_iterations + depth + 2);
  KINSetFuncNormTol(kinsol, std::numeric_limits<double>::min());
  KINSetScaledStepTol(kinsol, 1e-200);
  KINSetMaxNewtonStep(kinsol, 1e150);
  KINSetMaxSetupCalls(kinsol, 1);
  // A depth above the number of unknowns makes Anderson's least-squares problem singular.
  if (anderson_) KINSetMAA(kinsol, depth);

  const auto function = [](N_Vector u, N_Vector f, void* data) {
    return guarded(data, [&](auto& self) { return self.evaluate(u, f); });
  };
  if (KINInit(kinsol, function, best_) != KIN_SUCCESS) throw std::bad_alloc();
  if (!anderson_ && settings_.linearization == Linearization::kKrylov) {
    attach_krylov_solver();
  } else {
    attach_direct_solver();
  }
}

// The matrix stays with the system, so KINSOL gets an empty one. SUNDIALS's KLU solver is not
// attached itself, because KINSol would have it analyse the pattern again on every call.
void KinsolIteration::attach_direct_solver() {
  no_matrix_ = Matrix(SUNMatNewEmpty(context_));
  no_matrix_->ops->getid = [](SUNMatrix) { return SUNMATRIX_CUSTOM; };
  no_matrix_->ops->zero = [](SUNMatrix) { return 0; };

  linear_solver_ = LinearSolver(SUNLinSolNewEmpty(context_));
  linear_solver_->content = this;
  linear_solver_->ops->gettype = [](SUNLinearSolver) { return SUNLINEARSOLVER_DIRECT; };
  linear_solver_->ops->free = [](SUNLinearSolver solver) {
    SUNLinSolFreeEmpty(solver);
    return 0;
  };
  linear_solver_->ops->solve = [](SUNLinearSolver solver, SUNMatrix, N_Vector x, N_Vector b,
                                  sunrealtype) {
    return guarded(solver->content, [&](auto& self) {
      self.dense_ ? self.dense_->solve(b, x) : self.system_.solve_linear(b, x);
      return 0;
    });
  };
  if (KINSetLinearSolver(kinsol_.get(), linear_solver_, no_matrix_) != 0) throw std::bad_alloc();
  KINSetJacFn(kinsol_.get(), [](N_Vector u, N_Vector f, SUNMatrix, void* data, N_Vector, N_Vector) {
    return guarded(data, [&](auto& self) {
      self.update_jacobian(u, f);
      return 0;
    });
  });
}

void KinsolIteration::attach_krylov_solver() {
  linear_solver_ = LinearSolver(SUNLinSol_SPGMR(best_, SUN_PREC_NONE, kKrylovDimension, context_));
  SUNLinSol_SPGMRSetMaxRestarts(linear_solver_, kKrylovRestarts);
  // Initialising allocates the basis, which would otherwise happen in some later solve.
  if (KINSetLinearSolver(kinsol_.get(), linear_solver_, nullptr) != 0 ||
      SUNLinSolInitialize(linear_solver_) != 0)
    throw std::bad_alloc();
  KINSetEtaForm(kinsol_.get(), KIN_ETACONSTANT);
  KINSetEtaConstValue(kinsol_.get(), kKrylovTolerance);
  shifted_ = Vector(N_VClone(best_));
  KINSetJacTimesVecFn(
      kinsol_.get(), [](N_Vector v, N_Vector product, N_Vector u, sunbooleantype*, void* data) {
        return guarded(data, [&](auto& self) { return self.multiply_by_jacobian(u, v, product); });
      });
}

// KINSOL's own difference quotient would call evaluate(), and have its points judged as iterates.
int KinsolIteration::multiply_by_jacobian(N_Vector u, N_Vector v, N_Vector product) {
  const double length = std::sqrt(N_VDotProd(v, v));
  if (length == 0 || stopped_) {
    N_VScale(1, v, product);
    return 0;
  }
  const double size = std::sqrt(N_VDotProd(u, u));
  const double step = kRelativeShift * (size > 0 ? size : 1) / length;
  N_VLinearSum(1, u, step, v, shifted_);
  best_is_current_ = false;
  if (!std::isfinite(system_.evaluate(shifted_, product))) return 1;
  N_VLinearSum(1 / step, product, -1 / step, residual_, product);
  return 0;
}

void KinsolIteration::solve(N_Vector u, N_Vector f, Result& result) {
  result_ = &result;
  first_residual_ = f;
  first_error_ = std::exchange(result.error, kInfinity);
  if (!anderson_ && settings_.linearization != Linearization::kSystem) {
    // Keeps the norms of the line search in range, whatever the units.
    const double size = N_VMaxNorm(u);
    N_VConst(size > 1e-100 ? 1 / size : 1, scale_);
  }
  const double noise = system_.noise_level();
  // A breakdown of Anderson's least squares or of the line search ends a run. One that made
  // progress is worth another, from its best iterate.
  for (double before = kInfinity;; before = result.error) {
    run(u);
    const bool at_noise = result.error <= noise;
    if (result.error <= 1 || (at_noise && stalls_ >= kPatienceAtNoise) ||
        !(result.error < 0.5 * before) || result.iterations >= settings_.max_iterations)
      break;
    N_VScale(1, best_, u);
  }
  if (result.error <= noise && !best_is_current_) result.error = system_.evaluate(best_, f);
  result.converged = result.error <= noise;
}

void KinsolIteration::run(N_Vector u) {
  if (anderson_ && kAndersonKeepsHistory) create_kinsol();
  stopped_ = false;
  at_first_guess_ = true;
  stalls_ = 0;
  // Once corrections with the system's Jacobian have fallen short, Newton starts with a new one.
  error_at_last_setup_ = dense_ || result_->iterations > 0 ? 0 : kInfinity;
  exception_ = nullptr;
  ++result_->kinsol_calls;
  KINSol(kinsol_.get(), u, anderson_ ? KIN_PICARD : KIN_LINESEARCH, scale_, scale_);
  if (exception_) std::rethrow_exception(exception_);
}

int KinsolIteration::evaluate(N_Vector u, N_Vector f) {
  if (!stopped_) {
    N_Vector known = std::exchange(first_residual_, nullptr);
    if (known != nullptr) N_VScale(1, known, f);
    const double error = known != nullptr ? first_error_ : system_.evaluate(u, f);
    residual_ = f;
    note_iterate(u, error);
    if (!std::isfinite(error) && !stopped_) return 1;
  }
  // A zero residual ends KINSOL at once, and without the cost of its error path.
  if (stopped_) N_VConst(0, f);
  return 0;
}

void KinsolIteration::note_iterate(N_Vector u, double error) {
  Result& result = *result_;
  const bool first = std::exchange(at_first_guess_, false);
  if (!first) {
    ++result.iterations;
    stalls_ = error < 0.5 * result.error ? 0 : stalls_ + 1;
  }
  best_is_current_ = error < result.error;
  if (best_is_current_) {
    result.error = error;
    if (error > 1) N_VScale(1, u, best_);
  }
  // Only the line search can step back from a point where F is not defined.
  const bool stuck = !std::isfinite(error) && (first || anderson_);
  stopped_ = error <= 1 || stuck || (stalls_ >= kPatienceAtNoise && stalls_ >= patience()) ||
             result.iterations >= settings_.max_iterations;
}

int KinsolIteration::patience() const {
  if (result_->error > system_.noise_level()) return kPatience;
  return kPatienceAtNoise + (anderson_ ? settings_.anderson_depth : 0);
}

void KinsolIteration::update_jacobian(N_Vector u, N_Vector f) {
  const bool fast = result_->error <= kFastContraction * error_at_last_setup_;
  error_at_last_setup_ = result_->error;
  if (anderson_ || fast) return;
  best_is_current_ = false;
  if (dense_) {
    dense_->factor(system_, u, f);
  } else {
    system_.refresh_jacobian();
  }
}

}  // namespace kinsol_adapters
