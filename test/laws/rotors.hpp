// The ODE of the laws: points on ellipses, at different speeds, with a solution in closed form.
#pragma once

#include "test/laws/ranks.hpp"

namespace laws {

// Rotor k keeps e_k = q^2 + (a p)^2, unless it is damped. The invariants are sums of those.
class Rotors {
 public:
  // A chain has the invariants e_k + 0.3 e_(k+1), on each rank's own rotors. Otherwise there are
  // two sums over all ranks.
  Rotors(const Ranks& ranks, int rotors, bool chain, double damping)
      : ranks_(ranks), rotors_(rotors), chain_(chain), damping_(damping) {}

  int count() const { return chain_ ? rotors_ : 2; }
  int length() const { return 2 * rotors_; }
  State start() const;
  State flow(const State& from, double time) const;

  void slope(const double* y, double* f) const;
  State values(const double* y) const;
  State rates(const double* y) const;
  // The derivative of invariant m by unknown i.
  double derivative(const double* y, int m, int i) const;

 private:
  double share(int m, int k) const;
  double speed(int k) const { return 1 + 0.07 * k + 0.2 * ranks_.rank(); }

  const Ranks& ranks_;
  int rotors_;
  bool chain_;
  double damping_;
};

}  // namespace laws
