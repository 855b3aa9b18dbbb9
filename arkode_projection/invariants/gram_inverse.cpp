#include "arkode_projection/invariants/gram_inverse.hpp"

#include <algorithm>
#include <cmath>

namespace arkproj {

using symmetric::at;

GramInverse::GramInverse(int count)
    : count_(count),
      matrix_(symmetric::entries(count)),
      column_(count),
      defects_(count),
      pivots_(count),
      remainders_(count) {}

void GramInverse::choose_and_invert(const double* gram, const double* values, const LevelSet& level,
                                    double independence, double damping) {
  std::copy_n(gram, matrix_.size(), matrix_.begin());
  for (int j = 0; j < count_; ++j) {
    matrix_[at(j, j)] *= 1 + damping;
    defects_[j] = values[j] - level.goal()[j];
    pivots_[j] = 0;
  }
  for (int done = 0; done < count_; ++done) {
    // The best determined invariant goes first, so the others inherit the least round-off.
    int best = -1;
    double best_score = -1;
    for (int m = 0; m < count_; ++m) {
      const double left = matrix_[at(m, m)];
      const double whole = gram[at(m, m)];
      const double score = left * level.inverse(m) * level.inverse(m);
      if (chosen(m) || !(left > independence * whole) || score <= best_score) continue;
      if (std::abs(defects_[m]) <= kRealDefect * level.tolerance(m) &&
          level.amplifies_noise(m, left / whole)) {
        continue;
      }
      best = m;
      best_score = score;
    }
    if (best < 0) break;
    pivots_[best] = matrix_[at(best, best)];
    const double multiplier = defects_[best] / pivots_[best];
    for (int j = 0; j < count_; ++j) defects_[j] -= matrix_[at(j, best)] * multiplier;
    symmetric::sweep(count_, best, matrix_.data(), column_.data());
  }
  complete_rank(gram);
  for (double& entry : matrix_) entry = -entry;
}

// Those left out are eliminated among themselves, and then cleared from the inverse.
void GramInverse::complete_rank(const double* gram) {
  for (int m = 0; m < count_; ++m) {
    if (pivots_[m] > 0) continue;
    const double left = remainders_[m] = matrix_[at(m, m)];
    for (int j = m + 1; j < count_ && left > Independence::kDependent * gram[at(m, m)]; ++j) {
      const double factor = pivots_[j] > 0 ? 0 : matrix_[at(j, m)] / left;
      for (int k = m + 1; k <= j; ++k)
        if (pivots_[k] == 0) matrix_[at(j, k)] -= factor * matrix_[at(k, m)];
    }
    for (int k = 0; k < count_; ++k) matrix_[at(k, m)] = 0;
  }
}

}  // namespace arkproj
