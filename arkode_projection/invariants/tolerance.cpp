#include "arkode_projection/invariants/tolerance.hpp"

namespace arkproj {
namespace {

constexpr double kRoundOff = 2 * kEpsilon;
// Keeps the inverse of a tolerance finite where an invariant and its gradient both vanish.
constexpr double kLeast = 1e-290;

}  // namespace

Tolerance::Tolerance(int count, const Options& options, double terms)
    : relative_(std::max(options.relative_tolerance, kRoundOff)),
      // The rounding errors of a long sum walk at random.
      summation_(kEpsilon * std::min(std::floor(std::sqrt(terms) / 4), 256.0)),
      absolute_(options.absolute_tolerances),
      noise_(count, 0.0),
      sensitivities_(count, 0.0),
      scale_(count, 0.0),
      allowed_(count, kLeast),
      inverse_(count, 1 / kLeast) {
  absolute_.resize(count, 0.0);
  for (double& absolute : absolute_) absolute += kLeast;
}

void Tolerance::update(const double* targets, const double* sensitivities) {
  for (std::size_t m = 0; m < allowed_.size(); ++m) {
    const double size = std::abs(targets[m]);
    const double scale = std::max(size, sensitivities[m]);
    sensitivities_[m] = sensitivities[m];
    scale_[m] = std::max(scale, noise_[m] * (1 / kRoundOff));
    allowed_[m] = std::max(relative_ * scale + summation_ * size + absolute_[m], noise_[m]);
    inverse_[m] = 1 / allowed_[m];
  }
}

int Tolerance::worst(const double* defects) const {
  int worst = 0;
  for (int m = 1; m < static_cast<int>(inverse_.size()); ++m) {
    if (std::abs(defects[m]) * inverse_[m] > std::abs(defects[worst]) * inverse_[worst]) worst = m;
  }
  return worst;
}

bool Tolerance::raise_noise(int m, double noise) {
  if (!(noise > 8 * std::max(allowed_[m], noise_[m]))) return false;
  noise_[m] = noise;
  return true;
}

void Tolerance::forget_noise(const double* targets) {
  std::fill(noise_.begin(), noise_.end(), 0.0);
  update(targets, sensitivities_.data());
}

}  // namespace arkproj
