#pragma once

#include <memory>

#include "arkode_projection/callbacks.hpp"
#include "arkode_projection/invariants/difference_gradient.hpp"
#include "arkode_projection/summary.hpp"
#include "arkode_projection/vectors/consensus.hpp"

namespace arkproj {

// The user's invariants: calls, checks and counts them. Failures go through Consensus.
class InvariantSet {
 public:
  InvariantSet(const Invariants& invariants, VectorSpace& space, Consensus& consensus,
               Summary& summary)
      : invariants_(invariants), consensus_(consensus), summary_(summary) {
    if (!invariants.gradients && sparse_model() == nullptr)
      differences_ = std::make_unique<DifferenceGradient>(*this, space);
  }

  int count() const { return invariants_.count; }
  // Null unless the gradients come as a sparse matrix.
  SUNMatrix sparse_model() const { return invariants_.sparse_gradients.model; }
  // Null if the user gives the gradients.
  DifferenceGradient* differences() const { return differences_.get(); }

  // A number that this set has not given before.
  long new_stamp() { return ++last_stamp_; }

  void values(double t, N_Vector y, double* values) {
    ++summary_.invariant_evals;
    consensus_.call_for_values(Role::kInvariant, invariants_.values, count(), t, y, values);
  }

  // Their finiteness is left to the sums that are formed from them.
  void gradients(double t, N_Vector y, N_Vector* gradients) {
    ++summary_.gradient_evals;
    if (differences_) return differences_->evaluate(t, y, gradients);
    consensus_.call(Role::kGradient, invariants_.gradients, t, y, gradients);
  }
  void sparse_gradients(double t, N_Vector y, SUNMatrix matrix) {
    ++summary_.gradient_evals;
    consensus_.call(Role::kGradient, invariants_.sparse_gradients.fill, t, y, matrix);
  }

 private:
  const Invariants& invariants_;
  Consensus& consensus_;
  Summary& summary_;
  std::unique_ptr<DifferenceGradient> differences_;
  long last_stamp_ = 0;
};

}  // namespace arkproj
