#include "arkode_projection/solve/line_search.hpp"

#include <cmath>
#include <limits>
#include <numeric>

#include "arkode_projection/error.hpp"
#include "arkode_projection/solve/judge.hpp"

namespace arkproj {
namespace {

constexpr double kInfinity = std::numeric_limits<double>::infinity();
// The first trial moves by at most this share of the state.
constexpr double kTrustedShare = 1e-2;
// A component that so small a part of a step takes past its bound stands on it.
constexpr double kLeastFraction = 1e-6;
constexpr double kSlow = 0.9;
constexpr int kMostRetreats = 20;

bool helps(double fraction, double gap_left) { return gap_left < 1 - fraction / 2; }

double dot(const std::vector<double>& a, const std::vector<double>& b) {
  return std::inner_product(a.begin(), a.end(), b.begin(), 0.0);
}

}  // namespace

LineSearch::LineSearch(Toolkit tools, Linearization& linearization, SignConstraints& signs)
    : tools_(tools), linearization_(linearization), signs_(signs), trial_(tools) {
  for (auto* array : {&defects_, &step_, &weighted_, &work_}) array->reserve(tools.count());
}

// Sets the step, and returns the squared gap.
double LineSearch::aim(Iterate& z, const LevelSet& level) {
  for (auto* array : {&step_, &weighted_, &work_}) array->resize(tools_.count());
  linearization_.solve(level.defects(z, defects_), step_.data());
  linearization_.weigh(defects_.data(), weighted_.data());
  return dot(weighted_, defects_);
}

// Returns the partial sum for the squared length.
double LineSearch::displace(const Line& line, double fraction) {
  for (std::size_t m = 0; m < step_.size(); ++m) work_[m] = -fraction * step_[m];
  return linearization_.gradients().displace(line.z.state(), work_.data(), line.mobility,
                                             line.point);
}

bool LineSearch::pin_blocked(Iterate& z, const LevelSet& level, N_Vector mobility) {
  const Borrowed point = tools_.space.borrow();
  displace({z, level, mobility, point, aim(z, level), 0}, kLeastFraction);
  return signs_.pin(point, mobility);
}

LineSearch::Sample LineSearch::sample(const Line& line, double fraction) {
  displace(line, fraction);
  signs_.clamp(line.point);
  trial_.view(line.z.time(), line.point);
  double error_left = 0;
  try {
    error_left = line.level.error(trial_);
    if (judge(error_left) == Grade::kGood) return {fraction, 0, 0};
  } catch (const Error& error) {
    if (!error.recoverable()) throw;
    return {fraction, kInfinity, kInfinity};
  }
  linearization_.weigh(line.level.defects(trial_, defects_), work_.data());
  // The round-off of a coarse invariant can hide the progress of a fine one from the gap.
  const double gap_left = std::min(dot(work_, defects_) / line.gap, 2 * error_left / line.error);
  return {fraction, gap_left, dot(weighted_, defects_) / line.gap};
}

// Doubles the fraction up to the first minimum.
LineSearch::Sample LineSearch::advance(const Line& line, Sample best) {
  while (best.fraction < 1 && best.gap_left > 0) {
    const Sample next = sample(line, std::min(1.0, 2 * best.fraction));
    if (!(next.gap_left < best.gap_left && helps(next.fraction, next.gap_left)))
      return sample(line, best.fraction);
    best = next;
  }
  return best;
}

// Goes to the root, or else the minimum, of the parabola through the last sample. Midway between
// two close branches of the level set the step is far too long, and that root lies on one of them.
LineSearch::Sample LineSearch::retreat(const Line& line, Sample last) {
  for (int k = 0; k < kMostRetreats && !helps(last.fraction, last.gap_left); ++k) {
    const double bend = (last.ahead - 1 + last.fraction) / (last.fraction * last.fraction);
    const double modelled = 4 * bend <= 1 ? 2 / (1 + std::sqrt(1 - 4 * bend)) : 1 / (2 * bend);
    last = sample(line, modelled > 0 ? std::min(modelled, last.fraction / 2) : last.fraction / 2);
  }
  return last;
}

Move LineSearch::run(Iterate& z, const LevelSet& level, N_Vector mobility, bool cautious) {
  const Borrowed point = tools_.space.borrow();
  const Line line{z, level, mobility, point, aim(z, level), level.error(z)};
  if (!(line.gap > 0) || !std::isfinite(line.gap)) return {};
  const double length = std::sqrt(tools_.consensus.total(displace(line, 1)));
  const double trusted = kTrustedShare * std::sqrt(level.squared_size());
  Sample found = sample(line, cautious && trusted > 0 ? std::min(1.0, trusted / length) : 1);
  if (helps(found.fraction, found.gap_left)) {
    found = advance(line, found);
  } else if (judge(line.error) == Grade::kRejected) {
    found = retreat(line, found);
  }
  if (!helps(found.fraction, found.gap_left)) return {};
  for (std::size_t m = 0; m < step_.size(); ++m)
    trial_.multipliers()[m] = z.multipliers()[m] - found.fraction * step_[m];
  z.assign(trial_);
  return {found.fraction * length, found.gap_left > kSlow};
}

}  // namespace arkproj
