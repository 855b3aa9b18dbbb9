#pragma once

#include <memory>
#include <vector>

#include "arkode_projection/invariants/gradient_matrix.hpp"
#include "arkode_projection/invariants/tolerance.hpp"

namespace arkproj {

// Which nearly dependent invariants take part in a solve. The values bound the squared sine of the
// angle between a gradient and the span of the others.
struct Independence {
  // Below this, a fixed direction may miss the manifold.
  static constexpr double kFirm = 1e-2;
  // Below this, a direction that is not the current gradient may point anywhere.
  static constexpr double kClear = 1e-6;
  // Below this, the Gram matrix cannot tell the angle from zero.
  static constexpr double kResolvable = 2e-14;
};

// The gradients G at one state, and the M x M system J = G^T W^-1 A for the multipliers.
// Dependent invariants, and those whose defect is only noise, are left out of the system: their
// multipliers are 0 and their defects are checked afterwards.
class Linearization {
 public:
  static std::unique_ptr<Linearization> create(Problem problem);
  virtual ~Linearization() = default;

  virtual GradientMatrix& gradients() = 0;

  // Evaluates G at `point`, for a correction of `state`. The next two results describe that state,
  // and hold after Consensus::agree and require_finite.
  virtual void evaluate(double t, N_Vector point, N_Vector state) = 0;
  double squared_state_norm() const { return sums_[0]; }
  const double* sensitivities() const { return &sums_[1]; }
  void require_finite() const;

  // Chooses the invariants that take part, and factors J with A = G.
  virtual void factor(const double* defects, const Tolerance& tolerance, double independence) = 0;
  // Instead of factor: keeps an earlier step's factors, if that is worth trying.
  virtual bool reuse_factors(const Tolerance& /*tolerance*/) { return false; }
  virtual void report_reuse(bool /*converged_fast*/) {}

  // The next three keep the choice that factor made.
  // Factors J for the directions A.
  virtual void factor_against(GradientMatrix& directions) = 0;
  // Says that the columns of gradients() were overwritten with directions, before agree.
  virtual void measure_directions() {}
  // Factors J = G(z)^T W^-1 gradients(), given the invariants' values at z.
  virtual void factor_at(double t, N_Vector z, const double* values) = 0;

  // multipliers = J^-1 defects.
  virtual void solve(const double* defects, double* multipliers) = 0;

  // 1 / tolerance for an invariant that takes part, else 0.
  const double* weights() const { return weights_.data(); }
  // The largest defect in units of what is acceptable, which is more for those left out.
  virtual double excess(const double* defects, const Tolerance& tolerance) const = 0;
  // Whether some gradient is nearly dependent on the others, or nearly vanishes.
  virtual bool degenerate() const = 0;
  virtual int rank() const = 0;
  // The length in the metric of direction m.
  virtual double length(int m) const = 0;
  // How far the defects' round-off moves the state, in the metric.
  virtual double noise_displacement(const Tolerance& tolerance) const = 0;

 protected:
  Linearization(int count, std::size_t sums) : sums_(sums, 0.0), weights_(count, 0.0) {}

  std::vector<double> sums_;  // laid out as by VectorSpace::measure
  std::vector<double> weights_;
};

}  // namespace arkproj
