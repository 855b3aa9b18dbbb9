#pragma once

#include <Eigen/LU>

#include "arkode_projection/invariants/dense_gradients.hpp"
#include "arkode_projection/invariants/gram_inverse.hpp"
#include "arkode_projection/invariants/linearization.hpp"

namespace arkproj {

class DenseLinearization final : public Linearization {
 public:
  explicit DenseLinearization(Problem problem);

  GradientMatrix& gradients() override { return gradients_; }
  void evaluate(double t, N_Vector point, N_Vector state) override;
  void factor(const double* defects, const Tolerance& tolerance, double independence) override;
  void factor_against(GradientMatrix& directions) override;
  void measure_directions() override;
  void factor_at(double t, N_Vector z, const double* values) override;
  void solve(const double* defects, double* multipliers) override;

  double excess(const double* defects, const Tolerance& tolerance) const override;
  bool degenerate() const override;
  int rank() const override;
  double length(int m) const override;
  double noise_displacement(const Tolerance& tolerance) const override;

 private:
  const double* gram() const { return &sums_[1 + count_]; }
  double diagonal(int m) const { return gram()[m * (m + 3) / 2]; }
  void factor_jacobian();

  Problem problem_;
  int count_;
  DenseGradients gradients_;
  GramInverse gram_inverse_;
  bool uses_gram_ = true;
  bool holds_directions_ = false;
  Eigen::VectorXd direction_squares_, work_;
  Eigen::MatrixXd jacobian_;
  Eigen::PartialPivLU<Eigen::MatrixXd> factors_;
};

}  // namespace arkproj
