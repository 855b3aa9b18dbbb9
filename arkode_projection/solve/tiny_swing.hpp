#pragma once

#include <vector>

#include "arkode_projection/solve/descent.hpp"

namespace arkproj {

// In a tiny swing, the round-off of the forces lands on components that hardly move. The unit-free
// metric would pass it on to those that do, whereas the 2-norm leaves it where it arose.
//
// Such a state has an invariant that stands still, like a pendulum's length. Beside that it has a
// curved constraint, whose defect is only round-off at the size of the first one's components.
class TinySwing {
 public:
  TinySwing(Geometry& geometry, Descent& descent) : geometry_(geometry), descent_(descent) {
    sums_.reserve(2 * static_cast<std::size_t>(geometry.tools.count()));
  }

  // After a solve for y, which was reached from x. If that is such a state, it solves again for z,
  // and returns true.
  bool spare(N_Vector x, const Iterate& y, Iterate& z);

 private:
  bool recognises(N_Vector x, const Iterate& y);
  bool stands_still(int m) const;
  bool is_moving_constraint(int m) const;

  Geometry& geometry_;
  Descent& descent_;
  std::vector<double> sums_;
};

}  // namespace arkproj
