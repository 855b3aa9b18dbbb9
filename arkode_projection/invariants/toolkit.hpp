#pragma once

#include "arkode_projection/invariants/invariant_set.hpp"
#include "arkode_projection/summary.hpp"
#include "arkode_projection/vectors/consensus.hpp"
#include "arkode_projection/vectors/vector_space.hpp"

namespace arkproj {

// What the parts of a method compute with. It is a handful of references: pass it by value.
struct Toolkit {
  VectorSpace& space;
  Consensus& consensus;
  InvariantSet& invariants;
  Summary& summary;
  SUNContext context;

  int count() const { return invariants.count(); }
};

// Among ranks, a failure waits for the next agreement.
inline void evaluate_rhs(const Toolkit& tools, const RhsFn& rhs, double t, N_Vector y, N_Vector f) {
  ++tools.summary.rhs_evals;
  tools.consensus.call(Role::kRhs, rhs, t, y, f);
  tools.consensus.check_finite(Role::kRhs, f);
}

// All ranks have agreed on them.
inline void evaluate_rates(const Toolkit& tools, const RateFn& rates, double t, N_Vector y,
                           double* result) {
  tools.consensus.call_for_values(Role::kRate, rates, tools.count(), t, y, result);
  tools.consensus.agree();
}

}  // namespace arkproj
