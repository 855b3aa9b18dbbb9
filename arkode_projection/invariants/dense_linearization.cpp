#include "arkode_projection/invariants/dense_linearization.hpp"

#include <cmath>

#include "arkode_projection/failure.hpp"

namespace arkproj {
namespace {

constexpr double kDependent = GramInverse::kDependent;
// Tolerances allowed to an invariant that is left out, for being noise or for being dependent.
constexpr double kNoiseSlack = 8;
constexpr double kDependentSlack = 200;

}  // namespace

DenseLinearization::DenseLinearization(Problem problem)
    : Linearization(problem.count(), VectorSpace::measure_size(problem.count())),
      problem_(problem),
      count_(problem.count()),
      gradients_(problem),
      gram_inverse_(count_),
      direction_squares_(count_),
      work_(count_),
      jacobian_(count_, count_),
      factors_(count_) {}

void DenseLinearization::evaluate(double t, N_Vector point, N_Vector state) {
  gradients_.evaluate(t, point);
  holds_directions_ = false;
  problem_.space.measure(count_, gradients_.columns(), problem_.metric.mobility(), state,
                         sums_.data());
  problem_.consensus.share(sums_.data(), sums_.size());
}

void DenseLinearization::measure_directions() {
  holds_directions_ = true;
  for (int m = 0; m < count_; ++m) {
    N_Vector* column = gradients_.columns() + m;
    problem_.space.dots(*column, 1, column, problem_.metric.mobility(), &direction_squares_[m]);
  }
  problem_.consensus.share(direction_squares_.data(), count_);
}

void DenseLinearization::factor(const double* defects, const Tolerance& tolerance,
                                double independence) {
  gram_inverse_.compute(gram(), defects, tolerance, independence);
  uses_gram_ = true;
  for (int m = 0; m < count_; ++m) weights_[m] = gram_inverse_.chosen(m) ? tolerance.inverse(m) : 0;
}

void DenseLinearization::factor_against(GradientMatrix& directions) {
  for (int k = 0; k < count_; ++k) {
    problem_.space.dots(directions.columns()[k], count_, gradients_.columns(),
                        problem_.metric.mobility(), &jacobian_(0, k));
  }
  problem_.consensus.share(jacobian_.data(), jacobian_.size());
  problem_.consensus.agree();
  factor_jacobian();
}

// Differences along the directions, because G(z) would need another M state vectors.
void DenseLinearization::factor_at(double t, N_Vector z, const double* values) {
  N_Vector point = problem_.space.scratch();
  for (int k = 0; k < count_; ++k) {
    if (weights_[k] == 0) continue;
    const double own = holds_directions_ ? direction_squares_[k] : diagonal(k);
    if (!(own > 0)) fail(ARKPROJ_CONV_FAIL, "the direction for invariant ", k, " is zero");
    // The invariant changes by the geometric mean of its round-off and its sensitivity.
    const double allowed = 1 / weights_[k];
    const double change = std::sqrt(allowed) * std::sqrt(std::max(sensitivities()[k], allowed));
    const double step = change / (std::sqrt(diagonal(k)) * std::sqrt(own));
    problem_.space.displace(z, 1, &step, gradients_.columns() + k, problem_.metric.mobility(),
                            point);
    problem_.invariants.values(t, point, work_.data());
    jacobian_.col(k) = (work_ - Eigen::Map<const Eigen::VectorXd>(values, count_)) / step;
  }
  problem_.consensus.agree();
  factor_jacobian();
}

void DenseLinearization::factor_jacobian() {
  for (int m = 0; m < count_; ++m) {
    if (weights_[m] == 0) jacobian_.col(m).setZero();
    // Rows in units of their tolerance make the pivoting independent of units.
    jacobian_.row(m) *= weights_[m];
  }
  for (int m = 0; m < count_; ++m) {
    if (weights_[m] == 0) jacobian_.col(m) = Eigen::VectorXd::Unit(count_, m);
  }
  factors_.compute(jacobian_);
  uses_gram_ = false;
}

void DenseLinearization::solve(const double* defects, double* multipliers) {
  if (uses_gram_) return gram_inverse_.apply(defects, multipliers);
  for (int m = 0; m < count_; ++m) work_[m] = weights_[m] * defects[m];
  Eigen::Map<Eigen::VectorXd>(multipliers, count_) = factors_.solve(work_);
}

double DenseLinearization::excess(const double* defects, const Tolerance& tolerance) const {
  double largest = 0;
  for (int m = 0; m < count_; ++m) {
    double error = std::abs(defects[m]) * tolerance.inverse(m);
    if (!gram_inverse_.chosen(m)) {
      error /= gram_inverse_.pivot(m) > kDependent * diagonal(m) ? kNoiseSlack : kDependentSlack;
    }
    largest = std::max(largest, error);
  }
  return largest;
}

bool DenseLinearization::degenerate() const {
  for (int m = 0; m < count_; ++m) {
    if (!gram_inverse_.chosen(m) || gram_inverse_.pivot(m) < Independence::kFirm * diagonal(m)) {
      return true;
    }
  }
  return false;
}

int DenseLinearization::rank() const {
  int rank = 0;
  for (int m = 0; m < count_; ++m)
    rank += gram_inverse_.pivot(m) > kDependent * diagonal(m) ? 1 : 0;
  return rank;
}

double DenseLinearization::length(int m) const { return std::sqrt(diagonal(m)); }

double DenseLinearization::noise_displacement(const Tolerance& tolerance) const {
  double sum = 0;
  for (int m = 0; m < count_; ++m) {
    if (gram_inverse_.chosen(m)) sum += tolerance[m] / std::sqrt(gram_inverse_.pivot(m));
  }
  return sum;
}

}  // namespace arkproj
