#include "arkode_projection/invariants/level_set.hpp"

#include <utility>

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
      inverse_(tools.count(), 1 / kLeastTolerance),
      absolute_(options.absolute_tolerances) {
  raised_.reserve(tools.count());
}

const double* LevelSet::defects(const Iterate& z, std::vector<double>& storage) const {
  const double* values = z.values().data();
  storage.resize(count_);
  for (std::size_t m = 0; m < storage.size(); ++m) storage[m] = values[m] - goal_[m];
  return storage.data();
}

int LevelSet::worst(const Iterate& z) const {
  const auto error_of = [&](int m) { return std::abs(defect(z, m)) * inverse_[m]; };
  int worst = 0;
  for (int m = 1; m < static_cast<int>(count_); ++m)
    if (error_of(m) > error_of(worst)) worst = m;
  return worst;
}

void LevelSet::raise_noise(int m, double found) {
  raised_ = *std::exchange(noise_, &raised_);
  raised_.resize(count_);
  raised_[m] = found;
}

}  // namespace arkproj
