#include "arkode_projection/invariants/gradient_qr.hpp"

namespace arkproj {

GradientQr::GradientQr(Toolkit tools)
    : tools_(tools),
      combinations_(tools.count(), tools.count()),
      wholes_(tools.count()),
      squares_(tools.count()),
      pivots_(tools.count()),
      products_(tools.count()) {}

void GradientQr::measure_columns(N_Vector* columns, N_Vector mobility) {
  for (int m = 0; m < tools_.count(); ++m)
    tools_.space.dots(columns[m], 1, columns + m, mobility, &squares_[m]);
  tools_.consensus.share(squares_.data(), squares_.size());
  tools_.consensus.agree();
}

// The best determined invariant goes first, so the others inherit the least round-off.
int GradientQr::choose_pivot(const double* defects, const LevelSet& level) const {
  const Eigen::Map<const Eigen::VectorXd> all(defects, tools_.count());
  int best = -1;
  double best_score = 0;
  for (int m = 0; m < tools_.count(); ++m) {
    if (chosen(m) || !(squares_[m] > Independence::kResolvable * wholes_[m])) continue;
    const bool real = std::abs(combinations_.col(m).dot(all)) > kRealDefect * level.tolerance(m);
    const double score = std::sqrt(squares_[m]) * level.inverse(m);
    if (score <= best_score || !(real || squares_[m] > Independence::kClear * wholes_[m])) continue;
    best = m;
    best_score = score;
  }
  return best;
}

void GradientQr::compute(N_Vector* columns, N_Vector mobility, const double* defects,
                         const LevelSet& level) {
  combinations_.setIdentity();
  pivots_.setZero();
  measure_columns(columns, mobility);
  wholes_ = squares_;
  for (int k = choose_pivot(defects, level); k >= 0; k = choose_pivot(defects, level)) {
    pivots_[k] = squares_[k];
    tools_.space.dots(columns[k], tools_.count(), columns, mobility, products_.data());
    tools_.consensus.share(products_.data(), products_.size());
    tools_.consensus.agree();
    for (int m = 0; m < tools_.count(); ++m) {
      if (chosen(m)) continue;
      const double share = products_[m] / pivots_[k];
      tools_.space.add(1, columns[m], -share, columns[k], columns[m]);
      combinations_.col(m) -= share * combinations_.col(k);
    }
    measure_columns(columns, mobility);
  }
}

void GradientQr::apply(const double* defects, double* multipliers) const {
  const Eigen::Map<const Eigen::VectorXd> all(defects, tools_.count());
  Eigen::Map<Eigen::VectorXd> result(multipliers, tools_.count());
  result.setZero();
  for (int k = 0; k < tools_.count(); ++k) {
    if (chosen(k)) result += combinations_.col(k).dot(all) / pivots_[k] * combinations_.col(k);
  }
}

}  // namespace arkproj
