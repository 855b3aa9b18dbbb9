#pragma once

#include <limits>

#include "arkode_projection/error.hpp"
#include "arkode_projection/parts/geometry.hpp"
#include "arkode_projection/solve/trust_region.hpp"

namespace arkproj {

// Moves a state onto the level set by damped Gauss-Newton steps, each along fresh gradients. It
// needs no step to define a direction, follows gradients that are nearly dependent, and stops
// components at their bounds.
class Descent {
 public:
  Descent(Geometry& geometry, SignConstraints& signs, int most_passes);

  // In the metric as it stands. Returns whether z ends acceptable, on a path no longer than
  // `leash`.
  bool run(Iterate& z, double leash = std::numeric_limits<double>::infinity());
  // Moves z from `origin`, which may be z. It tries the other metrics too, where the choice is the
  // library's. `neighbour` is a state of the same step, whose distance tells the components' pace.
  // Throws ARKPROJ_CONV_FAIL.
  void settle(const Iterate& origin, N_Vector neighbour, Iterate& z);
  // Describes the worst defect of z.
  Error rejection(const Iterate& z) const;

 private:
  double linearize(const Iterate& z, bool came_far);
  bool is_far(const Iterate& z) const;
  Move step(Iterate& z, N_Vector mobility);
  // Returns false if nothing is left to correct.
  bool factor(const Iterate& z, bool stalled);
  Move take_pass(Iterate& z, bool stalled);

  Geometry& geometry_;
  Toolkit tools_;
  const LevelSet& level_;
  Linearization& linearization_;
  SignConstraints& signs_;
  LineSearch line_search_;
  TrustRegion trust_region_;
  int most_passes_;
  bool used_units_ = false;
  Vector unpinned_;  // the mobility, less that of the components that stand on a bound
  Iterate saved_origin_;
  std::vector<double> defects_, sensitivities_;
};

}  // namespace arkproj
