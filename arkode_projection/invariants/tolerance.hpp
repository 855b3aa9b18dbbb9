#pragma once

#include <algorithm>
#include <cmath>
#include <limits>
#include <vector>

#include "arkode_projection/options.hpp"

namespace arkproj {

constexpr double kEpsilon = std::numeric_limits<double>::epsilon();
// A stalled iteration is accepted within this many tolerances.
constexpr double kStallSlack = 64;

// How large each defect may be. An invariant's scale is the larger of its target and its
// sensitivity, the sum of |y_i dI/dy_i|; neither depends on the units of y.
class Tolerance {
 public:
  // `terms` is the number of terms that an invariant may add up.
  Tolerance(int count, const Options& options, double terms);

  void update(const double* targets, const double* sensitivities);

  double operator[](int m) const { return allowed_[m]; }
  double scale(int m) const { return scale_[m]; }
  double inverse(int m) const { return inverse_[m]; }
  // The largest |defect| / tolerance, and where it is.
  double error(const double* defects) const {
    double largest = 0;
    for (std::size_t m = 0; m < inverse_.size(); ++m) {
      largest = std::max(largest, std::abs(defects[m]) * inverse_[m]);
    }
    return largest;
  }
  int worst(const double* defects) const;

  // Whether correcting this invariant's round-off would move the state by far more than the
  // state's own round-off, given the squared sine between its gradient and the others'.
  bool amplifies_noise(int m, double sine_squared) const {
    const double sensitivity = sensitivities_[m];
    return sine_squared * (sensitivity * inverse_[m]) * sensitivity <
           1e-4 * (scale_[m] * inverse_[m]) * scale_[m];
  }

  // Records round-off that the scale does not explain. Returns whether it matters.
  bool raise_noise(int m, double noise);
  void forget_noise(const double* targets);
  const std::vector<double>& noise() const { return noise_; }
  void copy_noise(const Tolerance& other) { noise_ = other.noise_; }

 private:
  double relative_;
  double summation_;
  std::vector<double> absolute_, noise_, sensitivities_, scale_, allowed_, inverse_;
};

}  // namespace arkproj
