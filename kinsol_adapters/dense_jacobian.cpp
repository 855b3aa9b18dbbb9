#include "kinsol_adapters/dense_jacobian.hpp"

#include <algorithm>
#include <cmath>

#include "kinsol_adapters/stacked_vector.hpp"

namespace kinsol_adapters {
namespace {

void gather(N_Vector stacked, Eigen::VectorXd& flat) {
  double* next = flat.data();
  for (N_Vector block : blocks_of(stacked))
    next = std::copy_n(N_VGetArrayPointer(block), N_VGetLength(block), next);
}

void scatter(const Eigen::VectorXd& flat, N_Vector stacked) {
  const double* next = flat.data();
  for (N_Vector block : blocks_of(stacked)) {
    std::copy_n(next, N_VGetLength(block), N_VGetArrayPointer(block));
    next += N_VGetLength(block);
  }
}

}  // namespace

DenseJacobian::DenseJacobian(N_Vector model)
    : shifted_(N_VClone(model)),
      shifted_residual_(N_VClone(model)),
      point_(N_VGetLength(model)),
      residual_(point_.size()),
      column_(point_.size()),
      matrix_(point_.size(), point_.size()),
      factors_(point_.size()) {}

void DenseJacobian::factor(System& system, N_Vector u, N_Vector f) {
  gather(u, point_);
  gather(f, residual_);
  const double largest = point_.lpNorm<Eigen::Infinity>();
  const double floor = largest > 0 ? 1e-2 * largest : residual_.lpNorm<Eigen::Infinity>();
  for (Eigen::Index j = 0; j < point_.size(); ++j) {
    const double original = point_[j];
    // Away from zero, so that a positive quantity stays positive.
    point_[j] += std::copysign(1e-7 * std::max(std::abs(original), floor), original);
    const double increment = point_[j] - original;
    scatter(point_, shifted_);
    point_[j] = original;
    if (std::isfinite(system.evaluate(shifted_, shifted_residual_))) {
      gather(shifted_residual_, column_);
      matrix_.col(j) = (column_ - residual_) / increment;
    } else {
      matrix_.col(j) = Eigen::VectorXd::Unit(point_.size(), j);
    }
  }
  factors_.compute(matrix_);
}

void DenseJacobian::solve(N_Vector b, N_Vector x) {
  gather(b, residual_);
  solve_lu(factors_, residual_, column_);
  scatter(column_, x);
}

}  // namespace kinsol_adapters
