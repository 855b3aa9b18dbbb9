#include "arkode_projection/run/correction_limit.hpp"

#include <cmath>

#include "arkode_projection/failure.hpp"

namespace arkproj {
namespace {

constexpr int kSamplingInterval = 32;
// In ARKODE's norm, where a step's own error is about 1.
constexpr double kLargestCorrection = 10;
// No smaller step would shrink a defect of this many tolerances.
constexpr double kRoundOff = 1e3;
constexpr double kLoosestRelativeTolerance = 1e-2;

}  // namespace

CorrectionLimit::CorrectionLimit(Geometry geometry, Metric& metric, Ladder& ladder,
                                 const Options& options)
    : geometry_(geometry), metric_(metric), ladder_(ladder), enabled_(options.conservation_guard) {
  allowed_defects_.reserve(geometry.tools.count());
}

// The weights belong to x. A component that passes zero there is allowed more by the step's end.
void CorrectionLimit::turn_into_allowances(const Step& step, N_Vector weights) {
  VectorSpace& space = geometry_.tools.space;
  const Borrowed work = space.borrow();
  multiply(weights, step.x.state(), work);
  const double relative_tolerance = std::min(1 / max_norm(work), kLoosestRelativeTolerance);
  space.add(1, step.y.state(), -1, step.x.state(), work);
  N_VAbs(work, work);
  N_VInv(weights, weights);
  space.add(1, weights, relative_tolerance, work, weights);
}

double CorrectionLimit::weighted_correction(const Step& step, const Iterate& z,
                                            N_Vector allowances) {
  const Toolkit& tools = geometry_.tools;
  const Borrowed work = tools.space.borrow();
  tools.space.add(1, z.state(), -1, step.y.state(), work);
  N_VDiv(work, allowances, work);
  return std::sqrt(tools.consensus.total(tools.space.dot(work, work)) /
                   static_cast<double>(tools.space.length()));
}

// The step's own error is at least this large, whatever the integrator has estimated.
double CorrectionLimit::weighted_defect(const Step& step, N_Vector allowances) {
  const Toolkit& tools = geometry_.tools;
  allowed_defects_.resize(tools.count());
  geometry_.linearization.gradients()
      .evaluate(step.end(), step.y)
      .sensitivities(allowances, allowed_defects_.data());
  tools.consensus.share(allowed_defects_.data(), allowed_defects_.size());
  tools.consensus.agree();
  double largest = 1;
  for (int m = 0; m < tools.count(); ++m) {
    const double allowed = allowed_defects_[m] + geometry_.level.tolerance(m);
    largest = std::max(largest, std::abs(geometry_.level.defect(step.y, m)) / allowed);
  }
  return largest;
}

Outcome CorrectionLimit::look(const Step& step, Iterate& z, Outcome outcome) {
  const Toolkit& tools = geometry_.tools;
  steps_until_look_ = kSamplingInterval;
  squared_weight_ = 0;
  const Borrowed allowances = tools.space.borrow();
  if (!step.origin.adaptive() || !step.origin.error_weights(allowances)) return outcome;
  squared_weight_ = std::pow(max_norm(allowances), 2) / static_cast<double>(tools.space.length());
  turn_into_allowances(step, allowances);
  double correction = weighted_correction(step, z, allowances);
  if (correction > 1 && metric_.follows_sizes()) {
    metric_.ration(step.x, step.y, allowances);
    ladder_.settle(step.y, step.x.state(), geometry_.level, z);
    outcome.squared_correction = squared_distance(tools, z.state(), step.y.state());
    correction = weighted_correction(step, z, allowances);
  }
  if (correction <= kLargestCorrection || geometry_.level.error(step.y) <= kRoundOff ||
      correction <= kLargestCorrection * weighted_defect(step, allowances)) {
    return outcome;
  }
  fail(ARKPROJ_CONV_FAIL, "the correction is ", correction,
       " times what the integrator's tolerances allow; set weights that match the components' "
       "units, or switch the conservation guard off");
}

}  // namespace arkproj
