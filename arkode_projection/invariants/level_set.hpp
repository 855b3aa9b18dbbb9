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

  // Sets the tolerances for a state with these sensitivities and this |y|^2. In the same pass it
  // finds the error of z, if that is given.
  double fit(const double* sensitivities, double squared_size, const Iterate* z = nullptr);
  // After a change of the goal or the noise.
  void refit() { fit(sensitivities_, squared_size_); }
  double squared_size() const { return squared_size_; }
  double tolerance(int m) const { return 1 / inverse_[m]; }
  double scale(int m) const {
    const double plain = std::max(std::abs(goal_[m]), sensitivities_[m]);
    return noise().empty() ? plain : std::max(plain, noise()[m] * (1 / kRoundOff));
  }
  // Whether its goal is zero, so that it has no size but that of its terms.
  bool is_constraint(int m) const { return std::abs(goal_[m]) <= kStartSlack * sensitivities_[m]; }
  double inverse(int m) const { return inverse_[m]; }
  const double* inverses() const { return inverse_.data(); }

  double defect(const Iterate& z, int m) const { return z.values()[m] - goal_[m]; }
  // Writes them to `storage`, and returns that.
  const double* defects(const Iterate& z, std::vector<double>& storage) const;
  // It remembers the last answer, because a step asks the same several times.
  Gap gap(const Iterate& z) const {
    if (gap_stamp_ == z.stamp()) return gap_;
    const double* values = z.values().data();
    Gap gap;
    for (std::size_t m = 0; m < count_; ++m) widen(gap, values[m] - goal_[m], inverse_[m]);
    gap_stamp_ = z.stamp();
    return gap_ = gap;
  }
  double error(const Iterate& z) const { return gap(z).error; }
  // The error if it were fitted to these sensitivities. It only tells a good one from the rest.
  double error_by(const double* sensitivities, const Iterate& z) const {
    const double* values = z.values().data();
    for (std::size_t m = 0; m < count_; ++m) {
      if (std::abs(values[m] - goal_[m]) > kAim * tolerance_for(m, sensitivities[m]))
        return HUGE_VAL;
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
  const std::vector<double>& noise() const { return *noise_; }
  double noise(int m) const { return noise().empty() ? 0 : noise()[m]; }
  // That is not copied either, until it is raised.
  void set_noise(const std::vector<double>& noise) { noise_ = &noise; }
  void forget_noise() {
    raised_.clear();
    noise_ = &raised_;
  }
  void raise_noise(int m, double found);

 private:
  double tolerance_for(std::size_t m, double sensitivity) const {
    const double size = std::abs(goal_[m]);
    double allowed = relative_ * std::max(size, sensitivity) + summation_ * size + kLeastTolerance;
    if (!absolute_.empty()) allowed += absolute_[m];
    return noise().empty() ? allowed : std::max(noise()[m], allowed);
  }
  static void widen(Gap& gap, double defect, double inverse) {
    gap = {std::max(std::abs(defect) * inverse, gap.error), std::max(std::abs(defect), gap.defect)};
  }

  std::size_t count_;
  double relative_;
  double summation_;
  double squared_size_ = 0;
  const double* goal_ = nullptr;
  const double* sensitivities_ = nullptr;
  std::vector<double> inverse_;
  std::vector<double> absolute_, raised_;  // empty stands for zeros
  const std::vector<double>* noise_ = &raised_;
  bool insensitive_ = false;
  mutable Gap gap_;
  mutable long gap_stamp_ = 0;
};

inline double LevelSet::fit(const double* sensitivities, double squared_size, const Iterate* z) {
  const double* values = z != nullptr ? z->values().data() : goal_;
  double* __restrict inverses = inverse_.data();
  double least_resolution = HUGE_VAL;
  Gap gap;
  for (std::size_t m = 0; m < count_; ++m) {
    const double inverse = 1 / tolerance_for(m, sensitivities[m]);
    least_resolution = std::min(least_resolution, sensitivities[m] * inverse);
    widen(gap, values[m] - goal_[m], inverse);
    inverses[m] = inverse;
  }
  sensitivities_ = sensitivities;
  squared_size_ = squared_size;
  // No scale exceeds its tolerance over kRoundOff.
  insensitive_ = least_resolution < 0.11 / kRoundOff;
  gap_stamp_ = z != nullptr ? z->stamp() : 0;
  return (gap_ = gap).error;
}

}  // namespace arkproj
