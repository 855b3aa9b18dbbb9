#include "arkode_projection/invariants/dense_linearization.hpp"

#include <cmath>

#include "arkode_projection/failure.hpp"
#include "arkode_projection/vectors/small_count.hpp"
#include "kinsol_adapters/dense_jacobian.hpp"

namespace arkproj {

DenseLinearization::DenseLinearization(Toolkit tools)
    : Linearization(tools, VectorSpace::measure_size(tools.count())),
      gradients_(tools),
      gram_inverse_(tools.count()),
      size_(tools.count()),
      qr_(tools),
      chosen_weights_(size_),
      direction_squares_(size_),
      work_(size_),
      jacobian_(size_, size_),
      factors_(size_) {}

void DenseLinearization::evaluate(const Iterate& point, const Iterate& state, N_Vector mobility) {
  gradients_.evaluate(point.time(), point);
  mobility_ = mobility;
  holds_directions_ = false;
  total_ = tools_.space.measure(size_, gradients_.columns(), mobility, state.state(), sums_.data());
  tools_.consensus.share(sums_.data(), sums_.size());
  tools_.consensus.share(&total_, 1);
}

void DenseLinearization::factor(const double* values, const LevelSet& level, double independence) {
  if (!gram_inverse_.invert_all(gram(), level)) return factor_some(values, level, independence, 0);
  in_use_ = Factors::kGram;
  weights_ = level.inverses();
}

double DenseLinearization::correct(const double* values, const double* goal, bool adds,
                                   double* multipliers) {
  if (in_use_ != Factors::kGram || size_ > kSmallCount)
    return Linearization::correct(values, goal, adds, multipliers);
  return symmetric::accumulate(size_, gram_inverse_.matrix(), goal, values, adds, multipliers);
}

void DenseLinearization::measure_directions() {
  holds_directions_ = true;
  for (int m = 0; m < size_; ++m) {
    N_Vector* column = gradients_.columns() + m;
    tools_.space.dots(*column, 1, column, mobility_, &direction_squares_[m]);
  }
  tools_.consensus.share(direction_squares_.data(), size_);
}

template <class Factorization>
void DenseLinearization::weigh_chosen(const Factorization& factorization, const LevelSet& level) {
  for (int m = 0; m < size_; ++m)
    chosen_weights_[m] = factorization.chosen(m) ? level.inverse(m) : 0;
  weights_ = chosen_weights_.data();
}

void DenseLinearization::factor_damped(const double* values, const LevelSet& level,
                                       double damping) {
  factor_some(values, level, 0, damping);
}

void DenseLinearization::factor_some(const double* values, const LevelSet& level,
                                     double independence, double damping) {
  gram_inverse_.choose_and_invert(gram(), values, level, independence, damping);
  in_use_ = Factors::kGram;
  weigh_chosen(gram_inverse_, level);
}

bool DenseLinearization::factor_weak(const Iterate& point, const double* defects,
                                     const LevelSet& level) {
  qr_.compute(gradients_.overwrite(), mobility_, defects, level);
  gradients_.evaluate(point.time(), point);
  tools_.consensus.agree();
  in_use_ = Factors::kQr;
  weigh_chosen(qr_, level);
  return true;
}

void DenseLinearization::factor_against(GradientMatrix& directions) {
  for (int k = 0; k < size_; ++k) {
    tools_.space.dots(directions.columns()[k], size_, gradients_.columns(), mobility_,
                      &jacobian_(0, k));
  }
  tools_.consensus.share(jacobian_.data(), jacobian_.size());
  tools_.consensus.agree();
  factor_jacobian();
}

// Differences along the directions, because G(z) would need another M state vectors.
void DenseLinearization::factor_at(const Iterate& z) {
  const double* values = z.values().data();
  const Borrowed point = tools_.space.borrow();
  for (int k = 0; k < size_; ++k) {
    if (weights_[k] == 0) continue;
    const double own = holds_directions_ ? direction_squares_[k] : diagonal(k);
    if (!(own > 0)) fail(ARKPROJ_CONV_FAIL, "the direction for invariant ", k, " is zero");
    // The invariant changes by the geometric mean of its round-off and its sensitivity.
    const double allowed = 1 / weights_[k];
    const double change = std::sqrt(allowed) * std::sqrt(std::max(sensitivities()[k], allowed));
    const double step = change / (std::sqrt(diagonal(k)) * std::sqrt(own));
    tools_.space.displace(z.state(), 1, &step, gradients_.columns() + k, mobility_, point);
    tools_.invariants.values(z.time(), point, work_.data());
    jacobian_.col(k) = (work_ - Eigen::Map<const Eigen::VectorXd>(values, size_)) / step;
  }
  tools_.consensus.agree();
  factor_jacobian();
}

void DenseLinearization::factor_jacobian() {
  for (int m = 0; m < size_; ++m) {
    if (weights_[m] == 0) jacobian_.col(m).setZero();
    // Rows in units of their tolerance make the pivoting independent of units.
    jacobian_.row(m) *= weights_[m];
  }
  for (int m = 0; m < size_; ++m)
    if (weights_[m] == 0) jacobian_.col(m) = Eigen::VectorXd::Unit(size_, m);
  factors_.compute(jacobian_);
  in_use_ = Factors::kLu;
}

void DenseLinearization::solve(const double* defects, double* multipliers) {
  if (in_use_ == Factors::kGram)
    return symmetric::multiply(size_, gram_inverse_.matrix(), defects, multipliers);
  if (in_use_ == Factors::kQr) return qr_.apply(defects, multipliers);
  for (int m = 0; m < size_; ++m) work_[m] = weights_[m] * defects[m];
  kinsol_adapters::solve_lu(factors_, work_, Eigen::Map<Eigen::VectorXd>(multipliers, size_));
}

bool DenseLinearization::degenerate() const {
  for (int m = 0; m < size_; ++m) {
    if (!gram_inverse_.chosen(m) || gram_inverse_.pivot(m) < Independence::kFirm * diagonal(m))
      return true;
  }
  return false;
}

int DenseLinearization::rank() const {
  int rank = 0;
  for (int m = 0; m < size_; ++m)
    rank += gram_inverse_.pivot(m) > Independence::kDependent * diagonal(m) ? 1 : 0;
  return rank;
}

double DenseLinearization::length(int m) const { return std::sqrt(diagonal(m)); }

double DenseLinearization::noise_displacement(const LevelSet& level) const {
  double sum = 0;
  for (int m = 0; m < size_; ++m) {
    if (gram_inverse_.chosen(m)) sum += level.tolerance(m) / std::sqrt(gram_inverse_.pivot(m));
  }
  return sum;
}

}  // namespace arkproj
