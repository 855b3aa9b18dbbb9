#pragma once

#include <limits>
#include <vector>

#include "arkode_projection/solve/schedule.hpp"

namespace arkproj {

// What the Monitor has seen so far.
struct Evidence {
  struct Suspect {
    int invariant;
    int points;
    double curvature;  // its recent curvature term
  };

  // When to look next. A start renews it.
  struct Plan {
    Schedule looks{8, 32, 32};
    // What an adaptive integrator allowed at the last look, in tolerances.
    double allowed_error = std::numeric_limits<double>::infinity();
  };

  explicit Evidence(int count) { suspects.reserve(count); }

  Plan plan;
  // The rest outlasts a start, because some applications restart at every step.
  double recent_error = 0;
  double surprise = 0;            // the last error over the usual one
  std::vector<Suspect> suspects;  // in the order of the invariants
};

}  // namespace arkproj
