#include "arkode_projection/invariants/noise_probe.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

#include "arkode_projection/error.hpp"

namespace arkproj {
namespace {

constexpr int kOrder = 6;
constexpr int kPoints = 30;
// The mean size of a sixth difference of unit white noise: sqrt((12 choose 6) * 2 / pi).
constexpr double kGain = 24.25;
// Below these sizes of a state or a scale, constants of order 1 inside an invariant may matter.
constexpr double kSmallState = 1e-2;
constexpr double kSmallScale = 1e-4;
constexpr int kWindows = 3;
constexpr std::array<double, kWindows> kSpacings{1e-7, 2.7e-7, 7.3e-7};
// The windows do not overlap, so a kink shows in one of them alone.
constexpr std::array<double, kWindows> kStretches{1, 1 + 1e-5, 1 + 3e-5};
constexpr std::array<double, kWindows> kDistances{1e-4, 1.1e-3, 1.2e-2};
constexpr double kDistantSpacing = 1.37e-4;

}  // namespace

NoiseProbe::NoiseProbe(Toolkit tools) : tools_(tools) {
  // Many invariants get their workspace only if they come to be probed.
  if (tools.count() <= 1000) {
    differences_.reserve(static_cast<std::size_t>(tools.count()) * (kOrder + 1));
    estimates_.reserve(static_cast<std::size_t>(tools.count()) * kWindows);
  }
}

bool NoiseProbe::advisable(N_Vector y, const LevelSet& level) const {
  for (int m = 0; m < tools_.count(); ++m)
    if (level.scale(m) < kSmallScale) return true;
  return max_norm(y) < kSmallState;
}

bool NoiseProbe::run(double t, N_Vector y, LevelSet& level) {
  const auto count = static_cast<std::size_t>(tools_.count());
  differences_.resize(count * (kOrder + 1));
  estimates_.resize(count * kWindows);
  const double size = max_norm(y);
  if (!(size > 1e-290)) return false;

  bool complete = true;
  for (int w = 0; w < kWindows && complete; ++w)
    complete = sample(t, y, kStretches.at(w), kSpacings.at(w), &estimates_[w * count]);
  const bool raised = complete && raise(level);
  if (size >= kSmallState) return raised;

  // Near a tiny state such an invariant is flat. Its steps show further out.
  for (int w = 0; w < kWindows; ++w) {
    if (!sample(t, y, kDistances.at(w) / size, kDistantSpacing, &estimates_[w * count]))
      return raised;
  }
  return raise(level) || raised;
}

bool NoiseProbe::sample(double t, N_Vector y, double stretch, double spacing, double* noise) {
  const auto count = static_cast<std::size_t>(tools_.count());
  const Borrowed point = tools_.space.borrow();
  double* newest = &differences_[kOrder * count];
  std::fill_n(noise, count, 0.0);
  for (int j = 0; j < kPoints; ++j) {
    N_VScale(stretch * (1 + j * spacing), y, point);
    try {
      tools_.invariants.values(t, point, newest);
      if (j + 1 == kPoints) tools_.consensus.agree();
    } catch (const Error& error) {
      // The run never visits the distant points, so a failure there is not its concern.
      if (error.recoverable() || spacing == kDistantSpacing) return false;
      throw;
    }
    for (std::size_t m = 0; m < count; ++m) {
      double difference = newest[m];
      for (int order = 0; order < std::min(j + 1, kOrder); ++order)
        difference -= std::exchange(differences_[order * count + m], difference);
      if (j >= kOrder) noise[m] += std::abs(difference);
    }
  }
  for (std::size_t m = 0; m < count; ++m) noise[m] /= kGain * (kPoints - kOrder);
  return true;
}

// Noise looks the same in every window, whereas truncation and ordinary round-off grow from one to
// the next.
bool NoiseProbe::raise(LevelSet& level) const {
  const int count = tools_.count();
  bool raised = false;
  for (int m = 0; m < count; ++m) {
    std::array<double, kWindows> found{};
    for (int w = 0; w < kWindows; ++w) found.at(w) = estimates_[w * count + m];
    std::sort(found.begin(), found.end());
    if (found[2] < 5 * found[1] && level.raise_noise(m, 8 * found[2])) raised = true;
  }
  return raised;
}

}  // namespace arkproj
