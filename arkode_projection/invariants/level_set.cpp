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
    : count_(tools.count()),
      relative_(std::max(options.relative_tolerance, kRoundOff)),
      summation_(summation_error(tools)),
      absolute_(options.absolute_tolerances) {
  for (auto* array : {&goal_, &sensitivities_, &inverse_, &noise_}) array->reserve(count_);
}

void LevelSet::set_goal(const double* goal) {
  if (goal_.empty()) {
    goal_.resize(count_);
    sensitivities_.resize(count_);
    inverse_.resize(count_, 1 / kLeast);
  }
  for (std::size_t m = 0; m < count_; ++m) goal_[m] = goal[m];
  gap_stamp_ = 0;
}

void LevelSet::fit(const double* sensitivities, double squared_size) {
  fit_each(count_, sensitivities, squared_size, [](std::size_t /*m*/) {});
  gap_stamp_ = 0;
}

LevelSet::Gap LevelSet::measure_gap(Iterate& z) const { return gap(count_, z); }

int LevelSet::worst(Iterate& z) const {
  const auto error_of = [&](int m) { return std::abs(defect(z, m)) * inverse_[m]; };
  int worst = 0;
  for (int m = 1; m < static_cast<int>(inverse_.size()); ++m) {
    if (error_of(m) > error_of(worst)) worst = m;
  }
  return worst;
}

bool LevelSet::raise_noise(int m, double noise) {
  if (!(noise > 8 * std::max(tolerance(m), noise_.empty() ? 0 : noise_[m]))) return false;
  noise_.resize(goal_.size());
  noise_[m] = noise;
  insensitive_ = true;
  return true;
}

void LevelSet::forget_noise() {
  if (noise_.empty()) return;
  noise_.clear();
  fit(sensitivities_.data(), squared_size_);
}

}  // namespace arkproj
