#pragma once

#include <optional>
#include <vector>

#include "arkode_projection/invariants/toolkit.hpp"

namespace arkproj {

// The straight way from (start, from) to (end, to).
struct Chord {
  double start;
  N_Vector from;
  double end;
  N_Vector to;
};

struct Jump {
  double time;
  double size;
};

// Tells a discontinuity of an invariant from its shape. It keeps halving a chord, and follows the
// half with the larger sixth difference. Curvature and kinks fade on the way, and a jump does not.
class JumpFinder {
 public:
  explicit JumpFinder(Toolkit tools) : tools_(tools) { values_.reserve(tools.count()); }

  // One of at least this size in invariant m, within `resolution` of the chord's length. `first`,
  // unless null, holds the values at the chord's start. A state that is refused ends the search.
  std::optional<Jump> find(const Chord& chord, const double* first, int m, double least,
                           double resolution);

 private:
  std::optional<Jump> search(const Chord& chord, const double* first, int m, double least,
                             double resolution);

  Toolkit tools_;
  std::vector<double> values_;
};

}  // namespace arkproj
