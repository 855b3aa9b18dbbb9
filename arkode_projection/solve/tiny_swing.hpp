#pragma once

#include <vector>

#include "arkode_projection/solve/descent.hpp"

namespace arkproj {

// In a tiny swing, the round-off of the forces lands on components that hardly move. The unit-free
// metric would pass it on to those that do, whereas the 2-norm leaves it where it arose.
//
// In such a state each invariant stands still, like a pendulum's length, or is a constraint whose
// defect is only round-off at the size of those invariants' components. A linear one needs no help.
class TinySwing {
 public:
  TinySwing(Geometry& geometry, Descent& descent) : geometry_(geometry), descent_(descent) {
    sums_.reserve(2 * static_cast<std::size_t>(geometry.tools.count()));
  }

  // After a solve in the unit-free metric. A state that has once moved more is safe, because that
  // metric remembers its peaks.
  bool is_possible() const;
  // After a solve for y, which was reached from x. If that is such a state, it solves again for z,
  // and returns true.
  bool spare(N_Vector x, const Iterate& y, Iterate& z);

 private:
  bool recognises(N_Vector x, const Iterate& y);
  bool stands_still(int m) const;

  Geometry& geometry_;
  Descent& descent_;
  std::vector<double> sums_;
};

}  // namespace arkproj
