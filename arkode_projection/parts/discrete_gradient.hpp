#pragma once

#include <memory>
#include <vector>

#include "arkode_projection/invariants/dense_gradients.hpp"
#include "arkode_projection/invariants/level_set.hpp"

namespace arkproj {

// A matrix B(x, z) with B^T (z - x) = I(t, z) - I(t, x) and B(x, x) = G(x).
//
// Where a difference of invariants cancels, a quadrature of the gradient takes its place, provided
// that the two agree to the tolerance. That is the quotient's limit, and free of its noise.
class DiscreteGradientRule {
 public:
  static std::unique_ptr<DiscreteGradientRule> create(Toolkit tools, const LevelSet& level,
                                                      const DiscreteGradientChoice& choice,
                                                      std::size_t& avf_rule);
  virtual ~DiscreteGradientRule() = default;

  // Fixes t and x for the evaluations that follow.
  virtual void begin(double t, N_Vector x);
  // B(x, z), unless it holds that already.
  DenseGradients& evaluate(const Iterate& z);

  DenseGradients& matrix() { return matrix_; }
  const std::vector<double>& values_at_x() const { return values_at_x_; }

 protected:
  DiscreteGradientRule(Toolkit tools, const LevelSet& level);

  // Whether two estimates of a change in invariant m differ by round-off only.
  bool agree(int m, double first, double second, double slack = 1) const {
    return std::abs(first - second) <=
           slack * (2 * level_.tolerance(m) + 4 * kEpsilon * std::abs(first));
  }

  Toolkit tools_;
  const LevelSet& level_;
  double t_ = 0;
  N_Vector x_ = nullptr;
  DenseGradients matrix_;
  std::vector<double> values_at_x_;

 private:
  virtual void fill(N_Vector z) = 0;

  long stamp_ = 0;
};

// The first two work on any vector.
std::unique_ptr<DiscreteGradientRule> make_gonzalez(Toolkit tools, const LevelSet& level);
std::unique_ptr<DiscreteGradientRule> make_avf(Toolkit tools, const LevelSet& level,
                                               std::size_t& rule);
std::unique_ptr<DiscreteGradientRule> make_itoh_abe(Toolkit tools, const LevelSet& level,
                                                    bool symmetric);

}  // namespace arkproj
