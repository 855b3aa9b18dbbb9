#pragma once

#include <algorithm>
#include <cmath>
#include <limits>
#include <vector>

#include "arkode_projection/invariants/iterate.hpp"
#include "arkode_projection/options.hpp"

namespace arkproj {

constexpr double kEpsilon = std::numeric_limits<double>::epsilon();
// No solve accepts a defect of more than this many tolerances.
constexpr double kLoosestDefect = 64;
// A defect below this many tolerances may be the other invariants' round-off.
constexpr double kRealDefect = 4;

// The states with I = goal, and how large a defect still counts as none. An invariant's scale is
// the larger of its goal and its sensitivity, the sum of |y_i dI/dy_i|; neither depends on the
// units of y.
class LevelSet {
 public:
  LevelSet(const Toolkit& tools, const Options& options);

  // How far a state is from it.
  struct Gap {
    double error = 0;   // the largest |defect| / tolerance
    double defect = 0;  // the largest |defect|
  };

  const std::vector<double>& goal() const { return goal_; }
  // Call it before anything else.
  void set_goal(const double* goal);
  // For a single invariant.
  void set_goal(double goal) { set_goal(&goal); }

  // Sets the tolerances for a state with these sensitivities and this |y|^2.
  void fit(const double* sensitivities, double squared_size);
  // The same, and in that pass the gap of z.
  template <class Count>
  Gap fit(Count count, const double* sensitivities, double squared_size, Iterate& z);
  double squared_size() const { return squared_size_; }
  double tolerance(int m) const { return 1 / inverse_[m]; }
  double scale(int m) const {
    const double plain = std::max(std::abs(goal_[m]), sensitivities_[m]);
    return noise_.empty() ? plain : std::max(plain, noise_[m] * (1 / kRoundOff));
  }
  double inverse(int m) const { return inverse_[m]; }
  const double* inverses() const { return inverse_.data(); }

  double defect(Iterate& z, int m) const { return z.values()[m] - goal_[m]; }
  // Writes them to `storage`, and returns that.
  const double* defects(Iterate& z, std::vector<double>& storage) const {
    const double* values = z.values().data();
    if (storage.empty()) storage.resize(goal_.size());
    for (std::size_t m = 0; m < goal_.size(); ++m) storage[m] = values[m] - goal_[m];
    return storage.data();
  }
  // It remembers the last answer, because every judge of a step asks the same.
  template <class Count>
  Gap gap(Count count, Iterate& z) const;
  Gap gap(Iterate& z) const { return gap_stamp_ == z.stamp() ? gap_ : measure_gap(z); }
  double error(Iterate& z) const { return gap(z).error; }
  // Whether the error is at most 1. It stops at the first invariant that says no.
  template <class Count>
  bool holds(Count count, Iterate& z) const;
  // Where the error is largest.
  int worst(Iterate& z) const;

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

  // Records round-off that the scale does not explain. Returns whether it matters.
  bool raise_noise(int m, double noise);
  void forget_noise();
  // Empty if there is none.
  const std::vector<double>& noise() const { return noise_; }

 private:
  static constexpr double kRoundOff = 2 * kEpsilon;

  // Keeps the inverse of a tolerance finite where an invariant and its gradient both vanish.
  static constexpr double kLeast = 1e-290;

  // It calls then(m) once tolerance m is set.
  template <class Count, class Then>
  void fit_each(Count count, const double* sensitivities, double squared_size, Then then);
  void widen(Gap& gap, std::size_t m, const double* values) const {
    const double defect = std::abs(values[m] - goal_[m]);
    const double error = defect * inverse_[m];
    gap =
        m == 0 ? Gap{error, defect} : Gap{std::max(error, gap.error), std::max(defect, gap.defect)};
  }
  Gap remember(Gap gap, const Iterate& z) const {
    gap_stamp_ = z.stamp();
    return gap_ = gap;
  }
  Gap measure_gap(Iterate& z) const;

  std::size_t count_;
  double relative_;
  double summation_;
  double squared_size_ = 0;
  std::vector<double> goal_, sensitivities_, inverse_;
  std::vector<double> absolute_, noise_;  // empty stands for zeros
  bool insensitive_ = false;
  mutable Gap gap_;
  mutable long gap_stamp_ = 0;
};

template <class Count, class Then>
void LevelSet::fit_each(Count count, const double* sensitivities, double squared_size, Then then) {
  squared_size_ = squared_size;
  const double relative = relative_;
  const double summation = summation_;
  const double* absolute = absolute_.empty() ? nullptr : absolute_.data();
  const double* noise = noise_.empty() ? nullptr : noise_.data();
  double least_resolution = HUGE_VAL;
  for (std::size_t m = 0; m < count; ++m) {
    const double size = std::abs(goal_[m]);
    const double sensitivity = sensitivities_[m] = sensitivities[m];
    double allowed = relative * std::max(size, sensitivity) + summation * size + kLeast;
    if (absolute != nullptr) allowed += absolute[m];
    if (noise != nullptr) allowed = std::max(noise[m], allowed);
    inverse_[m] = 1 / allowed;
    least_resolution = std::min(least_resolution, sensitivity * inverse_[m]);
    then(m);
  }
  // No scale exceeds its tolerance over kRoundOff.
  insensitive_ = least_resolution < 0.11 / kRoundOff;
}

template <class Count>
LevelSet::Gap LevelSet::fit(Count count, const double* sensitivities, double squared_size,
                            Iterate& z) {
  const double* values = z.values(count).data();
  Gap gap;
  fit_each(count, sensitivities, squared_size, [&](std::size_t m) { widen(gap, m, values); });
  return remember(gap, z);
}

template <class Count>
LevelSet::Gap LevelSet::gap(Count count, Iterate& z) const {
  if (gap_stamp_ == z.stamp()) return gap_;
  const double* values = z.values(count).data();
  Gap gap;
  for (std::size_t m = 0; m < count; ++m) widen(gap, m, values);
  return remember(gap, z);
}

template <class Count>
bool LevelSet::holds(Count count, Iterate& z) const {
  const double* values = z.values(count).data();
  for (std::size_t m = 0; m < count; ++m) {
    if (std::abs(values[m] - goal_[m]) * inverse_[m] > 1) return false;
  }
  return true;
}

}  // namespace arkproj
