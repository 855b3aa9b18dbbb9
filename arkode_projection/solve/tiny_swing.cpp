#include "arkode_projection/solve/tiny_swing.hpp"

#include <algorithm>
#include <cmath>

namespace arkproj {

bool TinySwing::stands_still(int m) const {
  const Linearization& linearization = geometry_.linearization;
  return geometry_.metric.stands_still(linearization.length(m), linearization.sensitivities()[m]);
}

bool TinySwing::is_possible() const {
  bool still = false;
  for (int m = 0; m < geometry_.tools.count(); ++m) {
    if (stands_still(m)) {
      still = true;
    } else if (!geometry_.level.is_constraint(m)) {
      return false;
    }
  }
  return still;
}

bool TinySwing::recognises(N_Vector x, const Iterate& y) {
  const Toolkit& tools = geometry_.tools;
  const LevelSet& level = geometry_.level;
  int moving = 0;
  while (moving < tools.count() && stands_still(moving)) ++moving;
  if (moving == tools.count()) return false;

  sums_.resize(2 * static_cast<std::size_t>(tools.count()));
  double* lengths = sums_.data();
  double* slopes = lengths + tools.count();
  GradientMatrix& gradients = geometry_.linearization.gradients().evaluate(y.time(), y);
  const Borrowed work = tools.space.borrow();
  N_VConst(1, work);
  gradients.sensitivities(work, lengths);
  tools.space.add(1, y.state(), -1, x, work);
  gradients.transpose_times(work, slopes);
  tools.consensus.share(sums_.data(), sums_.size());
  tools.consensus.agree();

  double size = 0;
  double distance = -1;
  for (int m = 0; m < tools.count(); ++m) {
    if (stands_still(m))
      size = std::max(size, geometry_.linearization.sensitivities()[m] / lengths[m]);
    const double defect = level.defect(y, m);
    const bool curved = std::abs(defect - slopes[m]) > kLoosestDefect * level.tolerance(m);
    if (curved && lengths[m] > 0 && !stands_still(m))
      distance = std::max(distance, std::abs(defect) / lengths[m]);
  }
  return distance >= 0 && distance <= kLoosestDefect * kEpsilon * size;
}

bool TinySwing::spare(N_Vector x, const Iterate& y, Iterate& z) {
  if (!recognises(x, y)) return false;
  ++geometry_.tools.summary.metric_fallbacks;
  geometry_.metric.flatten();
  z.assign(y);
  if (descent_.run(z)) return true;
  // In mixed units, the 2-norm may hide the angles between the gradients.
  geometry_.metric.return_to_motion(y);
  descent_.settle(y, x, z);
  return true;
}

}  // namespace arkproj
