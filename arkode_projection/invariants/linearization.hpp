#pragma once

#include <cstdint>
#include <memory>
#include <vector>

#include "arkode_projection/invariants/gradient_matrix.hpp"
#include "arkode_projection/invariants/level_set.hpp"

namespace arkproj {

class SparseLinearization;

// The matrix whose factors one step leaves to the next. They follow from it bit for bit, so
// whatever else is factored in between changes nothing.
struct KeptMatrix {
  std::uint64_t pattern = 0;
  std::vector<double> entries;  // empty if there is none
  long stamp = 0;               // of the factorisation, which need not be repeated while it stands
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
  // Completes them, and throws unless they are finite.
  void complete_sums() const {
    tools_.consensus.agree();
    if (!std::isfinite(total_)) fail_on_sums();
  }
  N_Vector mobility() const { return mobility_; }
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
  // For factors that are worth keeping for the next step.
  virtual void keep(KeptMatrix& /*kept*/) const {}
  // Instead of factor. Returns false if the matrix does not fit these gradients.
  virtual bool reuse(const KeptMatrix& /*kept*/, const LevelSet& /*level*/) { return false; }

  // The next three keep the choice that factor made.
  // Factors J for the directions A.
  virtual void factor_against(GradientMatrix& directions) = 0;
  // Says that the columns of gradients() were overwritten with directions. Call it before fit.
  virtual void measure_directions() {}
  // Factors J = G(z)^T W^-1 gradients().
  virtual void factor_at(const Iterate& z) = 0;

  // multipliers = J^-1 defects.
  virtual void solve(const double* defects, double* multipliers) = 0;
  // multipliers = (`adds` ? multipliers : 0) - J^-1 (values - goal). Returns their sum.
  virtual double correct(const double* values, const double* goal, bool adds, double* multipliers);
  // weighted = N defects, where defects^T N defects measures the squared distance from the level
  // set.
  virtual void weigh(const double* defects, double* weighted) { solve(defects, weighted); }

  // 1 / tolerance for an invariant that takes part, else 0.
  const double* weights() const { return weights_; }
  // The largest defect in tolerances, among those that take part.
  double error(const double* defects) const;
  double error(const LevelSet& level, const Iterate& z) {
    return weights_ == level.inverses() ? level.error(z) : error(level.defects(z, defects_));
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
  // For sums whose total is not finite.
  [[noreturn]] void fail_on_sums() const;

  Toolkit tools_;
  N_Vector mobility_ = nullptr;
  std::vector<double> sums_;         // laid out as by VectorSpace::measure
  double total_ = 0;                 // of the sums
  const double* weights_ = nullptr;  // the level set's own inverses, if all take part
  std::vector<double> defects_, change_;
};

}  // namespace arkproj
