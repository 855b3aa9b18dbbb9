#include "arkode_projection/solve/yardsticks.hpp"

#include <algorithm>
#include <cmath>

namespace arkproj {
namespace {

constexpr double kLoosestRelativeTolerance = 1e-2;

void share_sensitivities(Geometry& geometry, N_Vector v, std::vector<double>& sums) {
  sums.resize(geometry.tools.count());
  geometry.linearization.gradients().sensitivities(v, sums.data());
  geometry.tools.consensus.share(sums.data(), sums.size());
}

}  // namespace

Yardsticks::Yardsticks(int count) {
  for (auto* array : {&slope, &motion, &round_off, &allowance}) array->reserve(count);
}

void Yardsticks::measure(Geometry& geometry, const Step& step, N_Vector work) {
  geometry.tools.space.add(1, step.y.state(), -1, step.x.state(), work);
  slope.resize(geometry.tools.count());
  geometry.linearization.gradients().transpose_times(work, slope.data());
  geometry.tools.consensus.share(slope.data(), slope.size());
  share_sensitivities(geometry, work, motion);
  squared_length = geometry.tools.space.dot(work, work);
  geometry.tools.consensus.share(&squared_length, 1);
  N_VConst(kLoosestDefect * kEpsilon, work);
  share_sensitivities(geometry, work, round_off);
  allowance.clear();
  const Origin& origin = step.origin;
  if (origin.error_weights == nullptr || !(origin.adaptive || origin.implicit)) return;
  N_VInv(origin.error_weights, work);
  share_sensitivities(geometry, work, allowance);
}

// The weights belong to x. A component that passes zero there is allowed more by the step's end.
ErrorNorm::ErrorNorm(Geometry& geometry, const Step& step)
    : geometry_(geometry), step_(step), allowances_(geometry.tools.space.borrow()) {
  VectorSpace& space = geometry.tools.space;
  const Borrowed work = space.borrow();
  multiply(step.origin.error_weights, step.x.state(), work);
  const double relative_tolerance = std::min(1 / max_norm(work), kLoosestRelativeTolerance);
  space.add(1, step.y.state(), -1, step.x.state(), work);
  N_VAbs(work, work);
  N_VInv(step.origin.error_weights, allowances_);
  space.add(1, allowances_, relative_tolerance, work, allowances_);
}

double ErrorNorm::of_correction(const Iterate& z) {
  const Toolkit& tools = geometry_.tools;
  const Borrowed work = tools.space.borrow();
  tools.space.add(1, z.state(), -1, step_.y.state(), work);
  N_VDiv(work, allowances_, work);
  return std::sqrt(tools.consensus.total(tools.space.dot(work, work)) /
                   static_cast<double>(tools.space.length()));
}

double ErrorNorm::of_defect(std::vector<double>& work) {
  geometry_.linearization.gradients().evaluate(step_.end(), step_.y);
  share_sensitivities(geometry_, allowances_, work);
  geometry_.tools.consensus.agree();
  const LevelSet& level = geometry_.level;
  double largest = 1;
  for (int m = 0; m < geometry_.tools.count(); ++m)
    largest =
        std::max(largest, std::abs(level.defect(step_.y, m)) / (work[m] + level.tolerance(m)));
  return largest;
}

}  // namespace arkproj
