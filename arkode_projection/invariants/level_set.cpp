#include "arkode_projection/invariants/level_set.hpp"

namespace arkproj {
namespace {

// The rounding errors of a long sum walk at random.
double summation_error(const Toolkit& tools) {
  if (tools.invariants.sparse_model() != nullptr) return 0;
  const auto terms = static_cast<double>(tools.space.length());
  return kEpsilon * std::min(std::floor(std::sqrt(terms) / 4), 256.0);
}

}  // namespace

LevelSet::LevelSet(const Toolkit& tools, const Options& options)
    : relative_(std::max(options.relative_tolerance, kRoundOff)),
      summation_(summation_error(tools)),
      inverse_(tools.count(), 1 / kLeastTolerance),
      absolute_(options.absolute_tolerances) {
  noise_.reserve(tools.count());
}

template <class Then>
void LevelSet::fit_each(const double* sensitivities, double squared_size, Then then) {
  sensitivities_ = sensitivities;
  squared_size_ = squared_size;
  double least_resolution = HUGE_VAL;
  for (std::size_t m = 0; m < inverse_.size(); ++m) {
    const double inverse = 1 / tolerance_for(m, sensitivities[m]);
    least_resolution = std::min(least_resolution, sensitivities[m] * inverse);
    inverse_[m] = inverse;
    then(m);
  }
  // No scale exceeds its tolerance over kRoundOff.
  insensitive_ = least_resolution < 0.11 / kRoundOff;
}

void LevelSet::widen(Gap& gap, std::size_t m, const double* values) const {
  const double defect = std::abs(values[m] - goal_[m]);
  gap = {std::max(defect * inverse_[m], gap.error), std::max(defect, gap.defect)};
}

void LevelSet::fit(const double* sensitivities, double squared_size) {
  fit_each(sensitivities, squared_size, [](std::size_t /*m*/) {});
  gap_stamp_ = 0;
}

LevelSet::Gap LevelSet::fit(const double* sensitivities, double squared_size, const Iterate& z) {
  const double* values = z.values().data();
  Gap gap;
  fit_each(sensitivities, squared_size, [&](std::size_t m) { widen(gap, m, values); });
  gap_stamp_ = z.stamp();
  return gap_ = gap;
}

LevelSet::Gap LevelSet::measure_gap(const Iterate& z) const {
  const double* values = z.values().data();
  Gap gap;
  for (std::size_t m = 0; m < inverse_.size(); ++m) widen(gap, m, values);
  gap_stamp_ = z.stamp();
  return gap_ = gap;
}

const double* LevelSet::defects(const Iterate& z, std::vector<double>& storage) const {
  const double* values = z.values().data();
  storage.resize(inverse_.size());
  for (std::size_t m = 0; m < storage.size(); ++m) storage[m] = values[m] - goal_[m];
  return storage.data();
}

int LevelSet::worst(const Iterate& z) const {
  const auto error_of = [&](int m) { return std::abs(defect(z, m)) * inverse_[m]; };
  int worst = 0;
  for (int m = 1; m < static_cast<int>(inverse_.size()); ++m) {
    if (error_of(m) > error_of(worst)) worst = m;
  }
  return worst;
}

bool LevelSet::raise_noise(int m, double noise) {
  if (!(noise > 8 * std::max(tolerance(m), noise_.empty() ? 0 : noise_[m]))) return false;
  noise_.resize(inverse_.size());
  noise_[m] = noise;
  return true;
}

}  // namespace arkproj
