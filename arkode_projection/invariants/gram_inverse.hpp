#pragma once

#include <vector>

#include "arkode_projection/invariants/level_set.hpp"
#include "arkode_projection/vectors/symmetric_matrix.hpp"

namespace arkproj {

// Inverts a Gram matrix on a subset of the invariants, chosen during the elimination. Unlike a
// library's rank-revealing factorisation, it looks at the right-hand side too: an invariant that
// would amplify noise joins only if the others leave it with a real defect.
class GramInverse {
 public:
  explicit GramInverse(int count);

  // Where every invariant is firmly independent of those before it, there is nothing to choose.
  // Returns false elsewhere.
  bool invert_all(const double* gram, const LevelSet& level) {
    for (int m = 0; level.has_insensitive_invariants() && m < count_; ++m)
      if (level.amplifies_noise(m, Independence::kFirm)) return false;
    return symmetric::invert(count_, gram, Independence::kFirm, matrix_.data(), pivots_.data(),
                             column_.data());
  }
  // The diagonal is raised by the share `damping`.
  void choose_and_invert(const double* gram, const double* values, const LevelSet& level,
                         double independence, double damping);
  const double* matrix() const { return matrix_.data(); }

  bool chosen(int m) const { return pivots_[m] > 0; }
  // What is left of diagonal entry m after the earlier invariants are eliminated.
  double pivot(int m) const { return chosen(m) ? pivots_[m] : remainders_[m]; }

 private:
  void complete_rank(const double* gram);

  int count_;
  std::vector<double> matrix_, column_, defects_, pivots_, remainders_;
};

}  // namespace arkproj
