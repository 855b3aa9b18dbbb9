#pragma once

#include "arkode_projection/invariants/invariant_set.hpp"
#include "arkode_projection/summary.hpp"
#include "arkode_projection/vectors/consensus.hpp"
#include "arkode_projection/vectors/metric.hpp"
#include "arkode_projection/vectors/vector_space.hpp"

namespace arkproj {

// What the parts of a method compute with. It is a handful of references: pass it by value.
struct Problem {
  VectorSpace& space;
  Consensus& consensus;
  InvariantSet& invariants;
  Metric& metric;
  Summary& summary;
  SUNContext context;

  int count() const { return invariants.count(); }
};

// The global |a - b|^2. It overwrites the scratch vector.
inline double squared_distance(const Problem& problem, N_Vector a, N_Vector b) {
  N_Vector difference = problem.space.scratch();
  problem.space.add(1, a, -1, b, difference);
  return problem.consensus.total(problem.space.dot(difference, difference));
}

}  // namespace arkproj
