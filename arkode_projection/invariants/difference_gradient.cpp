#include "arkode_projection/invariants/difference_gradient.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

#include "arkode_projection/failure.hpp"
#include "arkode_projection/invariants/invariant_set.hpp"
#include "arkode_projection/invariants/level_set.hpp"

namespace arkproj {
namespace {

// The cube root of epsilon balances truncation and round-off.
constexpr double kRelativeStep = 6e-6;
// An entry is resolved when its uncertainty is below this fraction of it.
constexpr double kResolution = 1e-8;
constexpr double kLadder = 300;

}  // namespace

DifferenceGradient::DifferenceGradient(InvariantSet& invariants, VectorSpace& space)
    : invariants_(invariants), space_(space) {
  require_elements(space.shape(), "difference gradients need", "; supply a gradient function");
  for (auto* array : {&centre_, &near_, &far_, &slope_, &bend_, &noise_, &uncertainty_})
    array->resize(invariants.count());
}

void DifferenceGradient::evaluate(double t, N_Vector y, N_Vector* gradients) {
  const Borrowed point = space_.borrow();
  space_.copy(y, point);
  invariants_.values(t, point, centre_.data());
  const bool fine = level_ != nullptr;
  for (int m = 0; m < invariants_.count(); ++m) {
    noise_[m] = 2 * kEpsilon * std::abs(centre_[m]) + (fine ? level_->noise(m) : 0);
  }
  for (sunindextype i = 0; i < space_.length(); ++i) estimate(t, point, i, gradients);

  const double size = max_norm(point);
  const double largest_step = kRelativeStep * (size > (fine ? 1 : 0) ? size : 1);
  length_ = round_off_ = 0;
  for (sunindextype i = 0; i < space_.length(); ++i) enlarge(t, point, i, largest_step, gradients);
}

double DifferenceGradient::relative_noise() const {
  return round_off_ < length_ ? round_off_ / length_ : 1;
}

bool DifferenceGradient::try_values(double t, N_Vector point, sunindextype i, double shift,
                                    std::vector<double>& values) {
  double& component = N_VGetArrayPointer(point)[i];
  const double original = component;
  component += shift;
  bool defined = true;
  try {
    invariants_.values(t, point, values.data());
  } catch (const Error& error) {
    if (!error.recoverable()) throw;
    defined = false;
  }
  component = original;
  return defined;
}

// Central if possible, else one-sided. Returns false if the invariants refuse both sides.
bool DifferenceGradient::differentiate(double t, N_Vector point, sunindextype i, double step) {
  const double component = N_VGetArrayPointer(point)[i];
  const bool room_inward = 4 * step < std::abs(component);
  // Outward, and exactly representable.
  step = (component + std::copysign(step, component)) - component;
  const bool outward = try_values(t, point, i, step, near_);
  const bool central = outward && room_inward && try_values(t, point, i, -step, far_);
  if (!central) {
    if (!outward) step = -step;
    if (!outward && !(room_inward && try_values(t, point, i, step, near_))) return false;
    if (!try_values(t, point, i, 2 * step, far_)) return false;
  }
  for (int m = 0; m < invariants_.count(); ++m) {
    const double near = near_[m] - centre_[m];
    const double far = far_[m] - centre_[m];
    slope_[m] = (central ? near - far : 4 * near - far) / (2 * step);
    bend_[m] = (central ? near + far : far - 2 * near) / step;
  }
  return true;
}

void DifferenceGradient::estimate(double t, N_Vector point, sunindextype i, N_Vector* gradients) {
  const int count = invariants_.count();
  const double size = std::abs(N_VGetArrayPointer(point)[i]);
  double step = kRelativeStep * size;
  if (step < std::numeric_limits<double>::min()) {
    for (int m = 0; m < count; ++m) N_VGetArrayPointer(gradients[m])[i] = 0;
    return;
  }
  if (!differentiate(t, point, i, step)) {
    fail(ARKPROJ_CALLBACK_REFUSED, "the invariant function refused both sides of component ", i,
         ", so no difference gradient exists there");
  }
  // A component far from zero, such as an angle after many turns, may vary on a finer scale.
  for (bool first = true;; first = false, step /= kLadder) {
    bool curved = false;
    for (int m = 0; m < count; ++m) {
      double& entry = N_VGetArrayPointer(gradients[m])[i];
      if (!first && std::abs(slope_[m] - entry) * step <= noise_[m]) continue;
      noise_[m] +=
          2 * kEpsilon * size * std::max(0.0, std::abs(slope_[m]) - (first ? 0 : std::abs(entry)));
      entry = slope_[m];
      curved = curved || (std::abs(bend_[m]) > 1e-3 * std::abs(slope_[m]) &&
                          std::abs(bend_[m]) * step > 1e8 * noise_[m] / kLadder);
    }
    if (!curved || step < kLadder * kLadder * kEpsilon * size ||
        !differentiate(t, point, i, step / kLadder))
      return;
  }
}

void DifferenceGradient::enlarge(double t, N_Vector point, sunindextype i, double largest_step,
                                 N_Vector* gradients) {
  const int count = invariants_.count();
  double step = kRelativeStep * std::abs(N_VGetArrayPointer(point)[i]);
  for (int m = 0; m < count; ++m)
    uncertainty_[m] = step > 0 ? noise_[m] / step : std::numeric_limits<double>::infinity();
  const auto entry = [&](int m) -> double& { return N_VGetArrayPointer(gradients[m])[i]; };
  const auto open = [&](int m) { return uncertainty_[m] > kResolution * std::abs(entry(m)); };
  double first_uncertainty = uncertainty_[0];

  while (step < 0.1 * largest_step) {
    bool any_open = false;
    for (int m = 0; m < count; ++m) any_open = any_open || open(m);
    step = std::clamp(step * kLadder, 1e-12 * largest_step, largest_step);
    if (!any_open || !differentiate(t, point, i, step)) break;
    for (int m = 0; m < count; ++m) {
      if (!open(m)) continue;
      // A value outside the last one's error bar is truncation: the last one stands.
      const bool consistent = std::abs(slope_[m] - entry(m)) <= 4 * uncertainty_[m];
      const double uncertainty = 2 * (noise_[m] + 2 * kEpsilon * std::abs(far_[m])) / step;
      if (!consistent) {
        uncertainty_[m] = 0;
      } else if (uncertainty < uncertainty_[m]) {
        entry(m) = slope_[m];
        uncertainty_[m] = uncertainty;
        if (m == 0) first_uncertainty = uncertainty;
      }
    }
  }
  // An entry that is all noise would push the state off a plane of symmetry.
  for (int m = 0; m < count; ++m)
    if (std::abs(entry(m)) <= uncertainty_[m]) entry(m) = 0;
  length_ = std::max(length_, std::abs(entry(0)));
  round_off_ = std::max(round_off_, first_uncertainty);
}

}  // namespace arkproj
