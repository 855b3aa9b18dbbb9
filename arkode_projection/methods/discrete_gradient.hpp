#pragma once

#include <memory>
#include <vector>

#include "arkode_projection/invariants/dense_gradients.hpp"
#include "arkode_projection/invariants/tolerance.hpp"

namespace arkproj {

// A matrix B(x, z) with B^T (z - x) = I(t, z) - I(t, x) and B(x, x) = G(x).
//
// Where a difference of invariants cancels, a quadrature of the gradient takes its place, provided
// that the two agree to the tolerance. That is the quotient's limit, and free of its noise.
class DiscreteGradientRule {
 public:
  static std::unique_ptr<DiscreteGradientRule> create(Problem problem, const Tolerance& tolerance,
                                                      const DiscreteGradientChoice& choice);
  virtual ~DiscreteGradientRule() = default;

  // Fixes t and x for the evaluations that follow.
  virtual void begin(double t, N_Vector x);
  virtual void evaluate(N_Vector z) = 0;

  DenseGradients& matrix() { return matrix_; }
  const std::vector<double>& values_at_x() const { return values_at_x_; }

 protected:
  DiscreteGradientRule(Problem problem, const Tolerance& tolerance);

  // Whether two estimates of a change in invariant m differ by round-off only.
  bool agree(int m, double first, double second, double slack = 1) const {
    return std::abs(first - second) <= slack * (2 * tolerance_[m] + 4 * kEpsilon * std::abs(first));
  }

  Problem problem_;
  const Tolerance& tolerance_;
  double t_ = 0;
  N_Vector x_ = nullptr;
  DenseGradients matrix_;
  std::vector<double> values_at_x_;
};

}  // namespace arkproj
