#include "arkode_projection/solve/trust_region.hpp"

#include <cmath>
#include <numeric>
#include <utility>

#include "arkode_projection/error.hpp"

namespace arkproj {
namespace {

// The first radius is this share of the state, or of the way if the state is tiny.
constexpr double kShareOfState = 1e-2;
constexpr double kShareOfWay = 1e-6;
// A step is damped while it is this many times as long as any one invariant asks for.
constexpr double kDetour = 2;
constexpr double kLeastDamping = 1e-6;
// A step stands if the linear model misses at most this share of its squared effect. The radius
// grows by kResize after a tenth of that, and shrinks by it after more.
constexpr double kLargestMiss = 0.1;
constexpr double kResize = 3;
constexpr int kMostTrials = 40;
// A pass that closes a smaller share of the squared gap is slow.
constexpr double kLeastGain = 1e-2;

}  // namespace

TrustRegion::TrustRegion(Toolkit tools, Linearization& linearization, SignConstraints& signs)
    : tools_(tools), linearization_(linearization), signs_(signs), trial_(tools) {
  for (auto* array : {&defects_, &step_, &lengths_, &work_}) array->reserve(tools.count());
}

template <class Defect>
double TrustRegion::square(Defect defect) const {
  double sum = 0;
  for (int m = 0; m < tools_.count(); ++m)
    sum += lengths_[m] > 0 ? std::pow(defect(m) / lengths_[m], 2) : 0;
  return sum;
}

// Moves the point by this fraction of the step, and returns the length of that.
double TrustRegion::aim(const Iterate& z, double fraction, N_Vector mobility, N_Vector point) {
  for (std::size_t m = 0; m < step_.size(); ++m) work_[m] = -fraction * step_[m];
  const double partial =
      linearization_.gradients().displace(z.state(), work_.data(), mobility, point);
  return std::sqrt(tools_.consensus.total(partial));
}

Move TrustRegion::run(Iterate& z, const LevelSet& level, N_Vector mobility) {
  const Borrowed point = tools_.space.borrow();
  for (auto* array : {&step_, &lengths_, &work_}) array->resize(tools_.count());
  const double* defects = level.defects(z, defects_);
  for (int m = 0; m < tools_.count(); ++m) lengths_[m] = linearization_.length(m);
  const double gap = square([&](int m) { return defects[m]; });
  double damping = 0;
  for (int trial = 0; trial < kMostTrials; ++trial) {
    linearization_.solve(defects, step_.data());
    const double length = aim(z, 1, mobility, point);
    const double detour =
        std::sqrt(std::inner_product(step_.begin(), step_.end(), defects, 0.0) / gap);
    if (!(length > 0) || !std::isfinite(length)) break;
    if (radius_ == 0)
      radius_ =
          std::max(kShareOfState * std::sqrt(level.squared_size()), kShareOfWay * length / detour);
    if (length > radius_ && detour > kDetour) {
      damping = std::max(kResize * damping, kLeastDamping);
      linearization_.factor_damped(z.values().data(), level, damping);
      continue;
    }

    const double fraction = std::min(1.0, radius_ / length);
    aim(z, fraction, mobility, point);
    signs_.clamp(point);
    trial_.view(z.time(), point);
    const auto effect = [&](int m) {
      return fraction * (damping * lengths_[m] * lengths_[m] * step_[m] - defects[m]);
    };
    double miss = std::numeric_limits<double>::infinity();
    try {
      trial_.values();
      const auto surprise = [&](int m) {
        const double change = level.defect(trial_, m) - defects[m];
        return std::max(0.0, std::abs(change - effect(m)) - level.tolerance(m));
      };
      miss = square(surprise) / square(effect);
    } catch (const Error& error) {
      if (!error.recoverable()) throw;
    }
    if (!(miss <= kLargestMiss)) {
      radius_ = fraction * length / kResize;
      continue;
    }
    if (miss < kLargestMiss / 10) radius_ *= kResize;
    for (std::size_t m = 0; m < step_.size(); ++m)
      trial_.multipliers()[m] = z.multipliers()[m] + work_[m];
    z.assign(trial_);
    // Leaving a critical point, the gains are tiny but rise.
    const double gain = 1 - square([&](int m) { return level.defect(z, m); }) / gap;
    const bool rises = gain >= std::exchange(last_gain_, gain) && gain >= 0;
    return {fraction * length, !rises && gain < kLeastGain};
  }
  return {};
}

}  // namespace arkproj
