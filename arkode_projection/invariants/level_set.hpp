#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

#include "arkode_projection/invariants/iterate.hpp"
#include "arkode_projection/invariants/tolerances.hpp"
#include "arkode_projection/options.hpp"

namespace arkproj {

// The states with I = goal, and how large a defect still counts as none. An invariant's scale is
// the larger of its goal and its sensitivity, the sum of |y_i dI/dy_i|; neither depends on the
// units of y. It copies neither of the two arrays.
class LevelSet {
 public:
  LevelSet(const Toolkit& tools, const Options& options);

  // How far a state is from it.
  struct Gap {
    double error = 0;   // the largest |defect| / tolerance
    double defect = 0;  // the largest |defect|
  };

  const double* goal() const { return goal_; }
  // Call it before anything else.
  void aim(const double* goal) {
    goal_ = goal;
    gap_stamp_ = 0;
  }

  // Sets the tolerances for a state with these sensitivities and this |y|^2.
  void fit(const double* sensitivities, double squared_size);
  // The same, and in that pass the gap of z.
  Gap fit(const double* sensitivities, double squared_size, const Iterate& z);
  double squared_size() const { return squared_size_; }
  double tolerance(int m) const { return 1 / inverse_[m]; }
  double scale(int m) const {
    const double plain = std::max(std::abs(goal_[m]), sensitivities_[m]);
    return noise_.empty() ? plain : std::max(plain, noise_[m] * (1 / kRoundOff));
  }
  double inverse(int m) const { return inverse_[m]; }
  const double* inverses() const { return inverse_.data(); }

  double defect(const Iterate& z, int m) const { return z.values()[m] - goal_[m]; }
  // Writes them to `storage`, and returns that.
  const double* defects(const Iterate& z, std::vector<double>& storage) const;
  // It remembers the last answer, because a step asks the same several times.
  Gap gap(const Iterate& z) const { return gap_stamp_ == z.stamp() ? gap_ : measure_gap(z); }
  double error(const Iterate& z) const { return gap(z).error; }
  // The error if it were fitted to these sensitivities. Above the aim it is only a lower bound.
  double error_by(const double* sensitivities, const Iterate& z) const {
    const double* values = z.values().data();
    for (std::size_t m = 0; m < inverse_.size(); ++m) {
      const double defect = std::abs(values[m] - goal_[m]);
      const double tolerance = tolerance_for(m, sensitivities[m]);
      if (defect > kAim * tolerance) return defect / tolerance;
    }
    return kAim;
  }
  // Where the error is largest.
  int worst(const Iterate& z) const;

  // Whether correcting this invariant's round-off would move the state by far more than the
  // state's own round-off, given the squared sine between its gradient and the others'.
  bool amplifies_noise(int m, double sine_squared) const {
    const double sensitivity = sensitivities_[m];
    const double size = scale(m);
    return sine_squared * (sensitivity * inverse_[m]) * sensitivity <
           1e-4 * (size * inverse_[m]) * size;
  }

  // False only if none does at a squared sine of 0.01 or more.
  bool has_insensitive_invariants() const { return insensitive_; }

  // Round-off that the scale does not explain. It is empty if there is none, and counts from the
  // next fit on.
  const std::vector<double>& noise() const { return noise_; }
  void set_noise(const std::vector<double>& noise) {
    if (!noise.empty() || !noise_.empty()) noise_ = noise;
  }
  // Returns whether it matters.
  bool raise_noise(int m, double noise);

 private:
  double tolerance_for(std::size_t m, double sensitivity) const {
    const double size = std::abs(goal_[m]);
    double allowed = relative_ * std::max(size, sensitivity) + summation_ * size + kLeastTolerance;
    if (!absolute_.empty()) allowed += absolute_[m];
    return noise_.empty() ? allowed : std::max(noise_[m], allowed);
  }
  // It calls then(m) once tolerance m is set.
  template <class Then>
  void fit_each(const double* sensitivities, double squared_size, Then then);
  void widen(Gap& gap, std::size_t m, const double* values) const;
  Gap measure_gap(const Iterate& z) const;

  double relative_;
  double summation_;
  double squared_size_ = 0;
  const double* goal_ = nullptr;
  const double* sensitivities_ = nullptr;
  std::vector<double> inverse_;
  std::vector<double> absolute_, noise_;  // empty stands for zeros
  bool insensitive_ = false;
  mutable Gap gap_;
  mutable long gap_stamp_ = 0;
};

}  // namespace arkproj
