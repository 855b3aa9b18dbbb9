#pragma once

#include <Eigen/LU>

#include "arkode_projection/invariants/dense_gradients.hpp"
#include "arkode_projection/invariants/gradient_qr.hpp"
#include "arkode_projection/invariants/gram_inverse.hpp"
#include "arkode_projection/invariants/linearization.hpp"

namespace arkproj {

// Gradients as state vectors.
class DenseLinearization final : public Linearization {
 public:
  explicit DenseLinearization(Toolkit tools);

  DenseGradients& gradients() override { return gradients_; }
  void evaluate(const Iterate& point, const Iterate& state, N_Vector mobility) override;
  void factor(const double* values, const LevelSet& level, double independence) override;
  bool factor_weak(const Iterate& point, const double* defects, const LevelSet& level) override;
  void factor_damped(const double* values, const LevelSet& level, double damping) override;
  void factor_against(GradientMatrix& directions) override;
  void measure_directions() override;
  void factor_at(const Iterate& z) override;
  void solve(const double* defects, double* multipliers) override;
  double correct(const double* values, const double* goal, bool adds, double* multipliers) override;

  bool degenerate() const override;
  int rank() const override;
  double length(int m) const override;
  double noise_displacement(const LevelSet& level) const override;

 private:
  enum class Factors { kGram, kQr, kLu };

  const double* gram() const { return &sums_[1 + size_]; }
  double diagonal(int m) const { return gram()[m * (m + 3) / 2]; }
  template <class Factorization>
  void weigh_chosen(const Factorization& factorization, const LevelSet& level);
  void factor_some(const double* values, const LevelSet& level, double independence,
                   double damping);
  void factor_jacobian();

  DenseGradients gradients_;
  GramInverse gram_inverse_;
  Factors in_use_ = Factors::kGram;
  bool holds_directions_ = false;
  int size_;
  GradientQr qr_;
  std::vector<double> chosen_weights_;
  Eigen::VectorXd direction_squares_, work_;
  Eigen::MatrixXd jacobian_;
  Eigen::PartialPivLU<Eigen::MatrixXd> factors_;
};

}  // namespace arkproj
