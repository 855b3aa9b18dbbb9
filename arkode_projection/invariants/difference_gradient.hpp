#pragma once

#include <vector>

#include "arkode_projection/vectors/vector_space.hpp"

namespace arkproj {

class InvariantSet;
class LevelSet;

// Gradients by second-order differences, in any units. Each component starts with an increment
// relative to its own size. Entries that round-off or curvature leave unresolved are taken again
// with a larger or smaller one. No increment changes a component's sign.
class DifferenceGradient {
 public:
  DifferenceGradient(InvariantSet& invariants, VectorSpace& space);

  void evaluate(double t, N_Vector y, N_Vector* gradients);
  // For methods that the gradient drives. Near a critical point the increments may then exceed the
  // state's size. It reads the invariants' hidden round-off from `level`, which must outlive it.
  void resolve_finely(const LevelSet& level) { level_ = &level; }
  // The last gradient's round-off over its length, for the first invariant.
  double relative_noise() const;

 private:
  bool try_values(double t, N_Vector point, sunindextype i, double shift,
                  std::vector<double>& values);
  bool differentiate(double t, N_Vector point, sunindextype i, double step);
  void estimate(double t, N_Vector point, sunindextype i, N_Vector* gradients);
  void enlarge(double t, N_Vector point, sunindextype i, double largest_step, N_Vector* gradients);

  InvariantSet& invariants_;
  VectorSpace& space_;
  const LevelSet* level_ = nullptr;
  double length_ = 0;
  double round_off_ = 0;
  std::vector<double> centre_, near_, far_;
  std::vector<double> slope_, bend_;  // results of differentiate
  std::vector<double> noise_;         // of each invariant's value
  std::vector<double> uncertainty_;   // of each entry of the component in hand
};

}  // namespace arkproj
