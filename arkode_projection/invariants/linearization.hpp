#pragma once

#include <memory>
#include <vector>

#include "arkode_projection/invariants/gradient_matrix.hpp"
#include "arkode_projection/invariants/level_set.hpp"

namespace arkproj {

class SparseLinearization;

// Which nearly dependent invariants take part in a solve. The values bound the squared sine of the
// angle between a gradient and the span of the others.
struct Independence {
  // Below this, a fixed direction may miss the manifold.
  static constexpr double kFirm = 1e-2;
  // Below this, a direction that is not the current gradient may point anywhere.
  static constexpr double kClear = 1e-6;
};

// The gradients G at one state, and the M x M system J = G^T W^-1 A for the multipliers.
// Dependent invariants, and those whose defect is only noise, are left out of the system: their
// multipliers are 0 and their defects are checked afterwards.
class Linearization {
 public:
  static std::unique_ptr<Linearization> create(Toolkit tools);
  virtual ~Linearization() = default;

  std::size_t count() const { return tools_.count(); }
  virtual GradientMatrix& gradients() = 0;

  // Null if they are dense.
  virtual SparseLinearization* sparse() { return nullptr; }
  // Allocates what only a hard solve needs.
  virtual void reserve() {}

  // Takes G at `point`, for a correction of `state` with this mobility. Its sums travel with the
  // next agreement.
  virtual void evaluate(const Iterate& point, const Iterate& state, N_Vector mobility) = 0;
  // Completes them, and sets the tolerances for that state.
  void fit(LevelSet& level) const {
    complete_sums();
    level.fit(sensitivities(), squared_size());
  }
  // The parts of that. The first throws unless the sums are finite.
  virtual void complete_sums() const = 0;
  const double* sensitivities() const { return &sums_[1]; }
  double squared_size() const { return sums_[0]; }

  // Chooses the invariants that take part where they have these values, and factors J with A = G.
  virtual void factor(const double* values, const LevelSet& level, double independence) = 0;
  // The same at a higher cost, for angles too small for G^T G. Returns false if it cannot do
  // better.
  virtual bool factor_weak(const Iterate& /*point*/, const double* /*defects*/,
                           const LevelSet& /*level*/) {
    return false;
  }
  // Factors J with its diagonal raised by this share, for all invariants.
  virtual void factor_damped(const double* values, const LevelSet& level, double damping) = 0;
  // Instead of factor: keeps an earlier step's factors, if that is worth trying.
  virtual bool reuse_factors(const LevelSet& /*level*/) { return false; }
  virtual void report_reuse(bool /*converged_fast*/) {}

  // The next three keep the choice that factor made.
  // Factors J for the directions A.
  virtual void factor_against(GradientMatrix& directions) = 0;
  // Says that the columns of gradients() were overwritten with directions. Call it before fit.
  virtual void measure_directions() {}
  // Factors J = G(z)^T W^-1 gradients().
  virtual void factor_at(Iterate& z) = 0;

  // multipliers = J^-1 defects.
  virtual void solve(const double* defects, double* multipliers) = 0;

  // weighted = N defects, where defects^T N defects measures the squared distance from the level
  // set.
  virtual void weigh(const double* defects, double* weighted) { solve(defects, weighted); }

  // 1 / tolerance for an invariant that takes part, else 0.
  const double* weights() const { return weights_; }
  // The largest defect in tolerances, among those that take part.
  double error(const double* defects) const;
  template <class Count>
  double error(Count count, const LevelSet& level, Iterate& z) {
    return weights_ == level.inverses() ? level.gap(count, z).error : error_of_some(level, z);
  }
  // Whether some gradient is nearly dependent on the others, or nearly vanishes.
  virtual bool degenerate() const = 0;
  virtual int rank() const = 0;
  // The length in the metric of direction m.
  virtual double length(int m) const = 0;
  // How far the defects' round-off moves the state, in the metric.
  virtual double noise_displacement(const LevelSet& level) const = 0;

 protected:
  Linearization(Toolkit tools, std::size_t sums) : tools_(tools), sums_(sums, 0.0) {
    defects_.reserve(count());
    change_.reserve(count());
  }
  // multipliers = (`adds` ? multipliers : 0) - J^-1 (values - goal), and returns their sum. A
  // final class offers it as `correct`, with a short cut for its usual factors.
  double correct_by_solve(const double* values, const double* goal, bool adds, double* multipliers);
  // For sums whose total is not finite.
  [[noreturn]] void fail_on_sums() const;

  Toolkit tools_;
  N_Vector mobility_ = nullptr;
  std::vector<double> sums_;         // laid out as by VectorSpace::measure
  const double* weights_ = nullptr;  // the level set's own inverses, if all take part

 private:
  double error_of_some(const LevelSet& level, Iterate& z);

  std::vector<double> defects_, change_;
};

}  // namespace arkproj
