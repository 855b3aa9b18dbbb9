#pragma once

#include <vector>

#include "arkode_projection/invariants/linearization.hpp"
#include "arkode_projection/vectors/small_count.hpp"

namespace arkproj {

// Inverts a Gram matrix on a subset of the invariants, chosen during the elimination. Unlike a
// library's rank-revealing factorisation, it looks at the right-hand side too: an invariant that
// would amplify noise joins only if the others leave it with a real defect.
//
// A symmetric matrix is held as the rows of its lower triangle.
class GramInverse {
 public:
  // A gradient whose squared sine against the others is below this does not add to the rank.
  static constexpr double kDependent = 1e-12;

  explicit GramInverse(int count);

  // Where every invariant is firmly independent of those before it, there is nothing to choose.
  // Returns false elsewhere.
  template <class Count>
  bool invert_all(Count count, const double* gram, const LevelSet& level);
  // The diagonal is raised by the share `damping`.
  void choose_and_invert(const double* gram, const double* values, const LevelSet& level,
                         double independence, double damping);
  template <class Count>
  void apply(Count count, const double* defects, double* multipliers) const;

  bool chosen(int m) const { return pivots_[m] > 0; }
  // What is left of diagonal entry m after the earlier invariants are eliminated.
  double pivot(int m) const { return chosen(m) ? pivots_[m] : remainders_[m]; }

 private:
  static constexpr std::size_t entries(std::size_t rows) { return rows * (rows + 1) / 2; }
  static constexpr std::size_t at(std::size_t j, std::size_t k) {
    return j >= k ? entries(j) + k : entries(k) + j;
  }
  template <class Count, class Matrix>
  void sweep(Count count, std::size_t p, Matrix& matrix);
  void complete_rank(const double* gram);

  std::size_t count_;
  std::vector<double> matrix_, column_, defects_, pivots_, remainders_;
};

// One step of Gauss-Jordan elimination, in the form that keeps the matrix symmetric. All steps
// together give minus the inverse.
template <class Count, class Matrix>
void GramInverse::sweep(Count count, std::size_t p, Matrix& matrix) {
  auto column = scratch<Count>(column_.data());
  for (std::size_t k = 0; k < count; ++k) column[k] = matrix[at(k, p)];
  const double inverse = 1 / column[p];
  for (std::size_t j = 0; j < count; ++j) {
    const double factor = column[j] * inverse;
    for (std::size_t k = 0; k <= j; ++k) matrix[entries(j) + k] -= factor * column[k];
  }
  for (std::size_t k = 0; k < count; ++k) matrix[at(k, p)] = column[k] * inverse;
  matrix[at(p, p)] = -inverse;
}

template <class Count>
bool GramInverse::invert_all(Count count, const double* gram, const LevelSet& level) {
  for (int m = 0; level.has_insensitive_invariants() && m < static_cast<int>(count); ++m) {
    if (level.amplifies_noise(m, Independence::kFirm)) return false;
  }
  auto matrix = scratch<Count, entries(kSmallCount)>(matrix_.data());
  for (std::size_t k = 0; k < entries(count); ++k) matrix[k] = gram[k];
  const std::size_t size = count;
#pragma GCC unroll 8
  for (std::size_t m = 0; m < size; ++m) {
    const double left = pivots_[m] = matrix[at(m, m)];
    if (!(left > Independence::kFirm * gram[at(m, m)])) return false;
    sweep(count, m, matrix);
  }
  for (std::size_t k = 0; k < entries(count); ++k) matrix_[k] = -matrix[k];
  return true;
}

template <class Count>
void GramInverse::apply(Count count, const double* defects, double* multipliers) const {
  for (std::size_t j = 0; j < count; ++j) {
    const double* row = &matrix_[entries(j)];
    double sum = row[j] * defects[j];
    for (std::size_t k = 0; k < j; ++k) {
      sum += row[k] * defects[k];
      multipliers[k] += row[k] * defects[j];
    }
    multipliers[j] = sum;
  }
}

}  // namespace arkproj
