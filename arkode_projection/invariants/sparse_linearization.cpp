#include "arkode_projection/invariants/sparse_linearization.hpp"

#include <algorithm>
#include <cmath>

#include "arkode_projection/failure.hpp"

namespace arkproj {
namespace {

constexpr int kLongestPause = 32;

}  // namespace

SparseLinearization::SparseLinearization(Problem problem)
    : Linearization(problem.count(), 1 + static_cast<std::size_t>(problem.count())),
      problem_(problem),
      gradients_(problem) {
  noisy_rows_.reserve(problem.count());
}

void SparseLinearization::evaluate(double t, N_Vector point, N_Vector state) {
  gradients_.evaluate(t, point);
  sums_[0] = problem_.space.dot(state, state);
  gradients_.sensitivities(state, &sums_[1]);
}

void SparseLinearization::set_weights(const Tolerance& tolerance) {
  noisy_rows_.clear();
  for (int m = 0; m < problem_.count(); ++m) {
    weights_[m] = tolerance.inverse(m);
    if (tolerance.amplifies_noise(m, 1)) noisy_rows_.push_back(m);
  }
}

void SparseLinearization::factor(const double* /*defects*/, const Tolerance& tolerance,
                                 double /*independence*/) {
  set_weights(tolerance);
  factor_product(gradients_, gradients_);
}

bool SparseLinearization::reuse_factors(const Tolerance& tolerance) {
  if (!factored_ || analysed_version_ != gradients_.pattern_version()) return false;
  if (steps_until_reuse_ > 0) {
    --steps_until_reuse_;
    return false;
  }
  set_weights(tolerance);
  return true;
}

void SparseLinearization::report_reuse(bool converged_fast) {
  steps_until_reuse_ = converged_fast ? 0 : reuse_pause_;
  reuse_pause_ = converged_fast ? 0 : std::min(2 * reuse_pause_ + 1, kLongestPause);
}

void SparseLinearization::factor_against(GradientMatrix& directions) {
  auto& sparse = static_cast<SparseGradients&>(directions);
  sparse.require_pattern_of(gradients_);
  factor_product(gradients_, sparse);
}

void SparseLinearization::factor_at(double t, N_Vector z, const double* /*values*/) {
  if (!gradients_at_iterate_) gradients_at_iterate_ = std::make_unique<SparseGradients>(problem_);
  gradients_at_iterate_->evaluate(t, z);
  const SparseRows& now = gradients_at_iterate_->rows();
  // Where the pattern changes between the two states, the gradients in hand are the best match.
  const bool same = now.row_starts() == gradients_.rows().row_starts() &&
                    now.columns() == gradients_.rows().columns();
  factor_product(same ? *gradients_at_iterate_ : gradients_, gradients_);
}

void SparseLinearization::factor_product(SparseGradients& left, SparseGradients& right) {
  factored_ = false;
  if (analysed_version_ != gradients_.pattern_version()) {
    matrix_ = std::make_unique<NormalMatrix>(gradients_.rows(), problem_.space.length(),
                                             problem_.context);
    analysed_version_ = gradients_.pattern_version();
    ++problem_.summary.sparse_analyses;
  }
  N_Vector mobility = problem_.metric.mobility();
  ++problem_.summary.sparse_factorizations;
  factored_ = matrix_->factor(gradients_.rows(), left.rows().values(), right.rows().values(),
                              mobility == nullptr ? nullptr : N_VGetArrayPointer(mobility));
  if (!factored_) fail(ARKPROJ_CONV_FAIL, "KLU could not factor the system for the multipliers");
}

void SparseLinearization::solve(const double* defects, double* multipliers) {
  if (noisy_rows_.empty()) return matrix_->solve(defects, multipliers);
  std::copy_n(defects, problem_.count(), multipliers);
  for (const int m : noisy_rows_) {
    if (std::abs(defects[m]) * weights_[m] <= 1) multipliers[m] = 0;
  }
  matrix_->solve(multipliers, multipliers);
}

double SparseLinearization::excess(const double* defects, const Tolerance& tolerance) const {
  return tolerance.error(defects);
}

double SparseLinearization::length(int m) const {
  return matrix_->scale(m) > 0 ? 1 / matrix_->scale(m) : 0;
}

double SparseLinearization::noise_displacement(const Tolerance& tolerance) const {
  double square = 0;
  for (int m = 0; m < problem_.count(); ++m)
    square += std::pow(tolerance[m] * matrix_->scale(m), 2);
  return std::sqrt(square);
}

}  // namespace arkproj
