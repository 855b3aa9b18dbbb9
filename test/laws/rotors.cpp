#include "test/laws/rotors.hpp"

namespace laws {
namespace {

constexpr double kAxis = 1.05;

}  // namespace

State Rotors::start() const {
  State y(length());
  for (int i = 0; i < length(); ++i) y[i] = 0.4 + std::sin(i * i + 1.0 + ranks_.rank());
  return y;
}

State Rotors::flow(const State& from, double time) const {
  State y(from.size());
  for (int i = 0; i < length(); i += 2) {
    const double cosine = std::exp(-damping_ * time) * std::cos(speed(i / 2) * time);
    const double sine = std::exp(-damping_ * time) * std::sin(speed(i / 2) * time);
    y[i] = cosine * from[i] + sine * kAxis * from[i + 1];
    y[i + 1] = cosine * from[i + 1] - sine * from[i] / kAxis;
  }
  return y;
}

void Rotors::slope(const double* y, double* f) const {
  for (int i = 0; i < length(); i += 2) {
    f[i] = speed(i / 2) * kAxis * y[i + 1] - damping_ * y[i];
    f[i + 1] = -speed(i / 2) * y[i] / kAxis - damping_ * y[i + 1];
  }
}

double Rotors::share(int m, int k) const {
  if (!chain_) return k % 2 == m ? 1 : 0.3;
  return k == m ? 1 : (k == m + 1 ? 0.3 : 0);
}

State Rotors::values(const double* y) const {
  State sums(count(), 0.0);
  for (int m = 0; m < count(); ++m) {
    for (int i = 0; i < length(); ++i) sums[m] += derivative(y, m, i) * y[i] / 2;
  }
  if (!chain_) ranks_.sum(sums.data(), count());
  return sums;
}

State Rotors::rates(const double* y) const {
  State sums = values(y);
  for (double& sum : sums) sum *= -2 * damping_;
  return sums;
}

double Rotors::derivative(const double* y, int m, int i) const {
  return 2 * share(m, i / 2) * (i % 2 == 0 ? 1 : kAxis * kAxis) * y[i];
}

}  // namespace laws
