#include "arkode_projection/invariants/noise_probe.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "arkode_projection/error.hpp"

namespace arkproj {
namespace {

constexpr int kOrder = 6;
constexpr int kPoints = 30;
// The mean size of a sixth difference of unit white noise: sqrt((12 choose 6) * 2 / pi).
constexpr double kGain = 24.25;
constexpr double kSmallState = 1e-2;
constexpr double kSmallScale = 1e-4;
// The windows do not overlap, so a kink or a jump shows in one of them alone.
constexpr NoiseProbe::Windows kFine{{{1, 1e-7}, {1 + 1e-5, 2.7e-7}, {1 + 3e-5, 7.3e-7}}};
constexpr NoiseProbe::Windows kCoarse{{{1, 3.1e-3}, {0.8, 7.9e-3}, {0.45, 2.3e-2}}};
// These stretch the state to that size.
constexpr NoiseProbe::Windows kFurtherOut{{{1e-4, 1.37e-4}, {3.1e-3, 1.37e-4}, {0.1, 1.37e-4}}};
// Among many invariants, the rest are taken to be like these.
constexpr int kMostExamined = 8;

}  // namespace

NoiseProbe::NoiseProbe(Toolkit tools) : tools_(tools), jumps_(tools) {
  // Many invariants get their workspace only if they come to be probed.
  if (tools.count() <= 1000) {
    differences_.reserve(static_cast<std::size_t>(tools.count()) * (kOrder + 1));
    estimates_.reserve(tools.count() * kFine.size());
  }
}

bool NoiseProbe::advisable(const LevelSet& level) const {
  for (int m = 0; m < tools_.count(); ++m)
    if (level.scale(m) < kSmallScale) return true;
  return level.squared_size() < kSmallState * kSmallState;
}

bool NoiseProbe::run(const Iterate& y, Reach reach, LevelSet& level) {
  const double size = max_norm(y.state());
  if (!(size > kLeastTolerance)) return false;
  const bool raised = measure(y, kFine, level);
  if (size >= kSmallState) return raised;
  if (measure(y, kCoarse, level) || raised) return true;
  if (reach == Reach::kOwnSize) return false;
  Windows windows = kFurtherOut;
  for (Window& window : windows) window.stretch /= size;
  return measure(y, windows, level);
}

// Noise looks the same in every window, whereas truncation and ordinary round-off grow from one to
// the next. A shape that is finer than the spacing looks the same too, but is smooth up close.
bool NoiseProbe::measure(const Iterate& y, const Windows& windows, LevelSet& level) {
  const auto count = static_cast<std::size_t>(tools_.count());
  differences_.resize(count * (kOrder + 1));
  estimates_.resize(count * windows.size());
  bool raised = false;
  try {
    for (std::size_t w = 0; w < windows.size(); ++w)
      sample(y, windows.at(w), &estimates_[w * count]);
    int examined = 0;
    bool rough = false;
    for (int m = 0; m < tools_.count(); ++m) {
      std::array<std::pair<double, std::size_t>, 3> found{};
      for (std::size_t w = 0; w < found.size(); ++w) found.at(w) = {estimates_[w * count + m], w};
      std::sort(found.begin(), found.end());
      const double noise = found[2].first;
      const double known = level.noise(m);
      if (!(noise < 5 * found[1].first && noise > std::max(level.tolerance(m), known))) continue;
      if (examined++ < kMostExamined) {
        rough = is_rough(y, windows.at(found[2].second), m, noise) ||
                is_rough(y, windows.at(found[1].second), m, noise);
      }
      if (rough) level.raise_noise(m, 8 * noise);
      raised = raised || rough;
    }
  } catch (const Error& error) {
    // The run may never visit the other windows, so a failure there is not its concern.
    if (!error.recoverable() && &windows == &kFine) throw;
  }
  return raised;
}

void NoiseProbe::sample(const Iterate& y, Window window, double* noise) {
  const auto count = static_cast<std::size_t>(tools_.count());
  const Borrowed point = tools_.space.borrow();
  double* newest = &differences_[kOrder * count];
  std::fill_n(noise, count, 0.0);
  for (int j = 0; j < kPoints; ++j) {
    N_VScale(window.stretch * (1 + j * window.spacing), y.state(), point);
    tools_.invariants.values(y.time(), point, newest);
    for (std::size_t m = 0; m < count; ++m) {
      double difference = newest[m];
      for (int order = 0; order < std::min(j + 1, kOrder); ++order)
        difference -= std::exchange(differences_[order * count + m], difference);
      if (j >= kOrder) noise[m] += std::abs(difference);
    }
  }
  tools_.consensus.agree();
  for (std::size_t m = 0; m < count; ++m) noise[m] /= kGain * (kPoints - kOrder);
}

// Whether the invariant jumps by that much between states that are all but neighbours.
bool NoiseProbe::is_rough(const Iterate& y, Window window, int m, double noise) {
  const double width = (kPoints - 1) * window.spacing;
  const Borrowed from = tools_.space.borrow();
  const Borrowed to = tools_.space.borrow();
  N_VScale(window.stretch, y.state(), from);
  N_VScale(1 + width, from, to);
  const Chord chord{y.time(), from, y.time(), to};
  return jumps_.find(chord, nullptr, m, noise, kLoosestDefect * kEpsilon / width).has_value();
}

}  // namespace arkproj
