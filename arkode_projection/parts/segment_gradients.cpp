#include "arkode_projection/parts/segment_gradients.hpp"

#include <cmath>

#include "arkode_projection/failure.hpp"

namespace arkproj {

SegmentRule::SegmentRule(Toolkit tools, const LevelSet& level)
    : DiscreteGradientRule(tools, level),
      samples_(tools),
      change_(tools.count()),
      slope_(tools.count()),
      segment_(tools.space.make()),
      point_(tools.space.make()) {}

void SegmentRule::set_end(N_Vector z) {
  tools_.space.add(1, z, -1, x_, segment_);
  squared_length_ = tools_.space.dot(segment_, segment_);
  tools_.consensus.share(&squared_length_, 1);
  tools_.invariants.values(t_, z, change_.data());
  for (int m = 0; m < tools_.count(); ++m) change_[m] -= values_at_x_[m];
}

void SegmentRule::sample(double position, DenseGradients& gradients) {
  tools_.space.add(1, x_, position, segment_, point_);
  gradients.evaluate(t_, point_);
}

void SegmentRule::take_slopes(DenseGradients& gradients, std::vector<double>& slopes) {
  gradients.transpose_times(segment_, slopes.data());
  tools_.consensus.share(slopes.data(), slopes.size());
  tools_.consensus.agree();
  for (int m = 0; m < tools_.count(); ++m) {
    if (std::isfinite(slopes[m])) continue;
    fail(ARKPROJ_NOT_FINITE, "the gradient function gave NaN or infinity for invariant ", m);
  }
}

void SegmentRule::close_identity() {
  if (squared_length_ < std::numeric_limits<double>::min()) return;
  for (int m = 0; m < tools_.count(); ++m) {
    N_Vector column = matrix_.columns()[m];
    tools_.space.add(1, column, (change_[m] - slope_[m]) / squared_length_, segment_, column);
  }
}

Gonzalez::Gonzalez(Toolkit tools, const LevelSet& level)
    : SegmentRule(tools, level),
      nodes_(gauss_legendre(3)),
      first_slope_(tools.count()),
      last_slope_(tools.count()) {}

void Gonzalez::fill(N_Vector z) {
  set_end(z);
  sample(0.5, matrix_);
  take_slopes(matrix_, slope_);

  bool cancels = false;
  for (int m = 0; m < tools_.count(); ++m) {
    cancels = cancels || agree(m, change_[m], slope_[m], 1e3);
  }
  if (cancels) {
    sample(nodes_.front().position, samples_);
    take_slopes(samples_, first_slope_);
    sample(nodes_.back().position, samples_);
    take_slopes(samples_, last_slope_);
    for (int m = 0; m < tools_.count(); ++m) {
      const double bend = (first_slope_[m] - slope_[m]) + (last_slope_[m] - slope_[m]);
      const double integral = slope_[m] + nodes_.front().weight * bend;
      if (agree(m, change_[m], integral)) change_[m] = integral;
    }
  }
  close_identity();
}

AverageVectorField::AverageVectorField(Toolkit tools, const LevelSet& level)
    : SegmentRule(tools, level) {
  for (const int points : {2, 3, 4, 6, 8, 12, 16, 24, 32, 48, 64}) {
    rules_.push_back(gauss_legendre(points));
  }
}

void AverageVectorField::begin(double t, N_Vector x) {
  SegmentRule::begin(t, x);
  rule_ = 0;
}

void AverageVectorField::integrate() {
  double kept = 0;
  for (const QuadratureNode& node : rules_[rule_]) {
    sample(node.position, samples_);
    for (int m = 0; m < tools_.count(); ++m) {
      N_Vector term = samples_.columns()[m];
      N_Vector sum = matrix_.columns()[m];
      tools_.space.add(node.weight, term, kept, kept == 0 ? term : sum, sum);
    }
    kept = 1;
  }
  take_slopes(matrix_, slope_);
}

int AverageVectorField::first_violation(double slack) const {
  for (int m = 0; m < tools_.count(); ++m) {
    if (!agree(m, change_[m], slope_[m], slack)) return m;
  }
  return -1;
}

void AverageVectorField::fill(N_Vector z) {
  // No quadrature removes the error of difference gradients, so their remainder is added as
  // Gonzalez would.
  const bool differences = tools_.invariants.differences() != nullptr;
  const double slack = differences ? 1e5 : 1;
  set_end(z);
  integrate();
  while (first_violation(slack) >= 0 && rule_ + 1 < rules_.size()) {
    ++rule_;
    integrate();
  }
  const int violated = first_violation(slack * kLoosestDefect);
  if (violated >= 0) {
    fail(ARKPROJ_CONV_FAIL, "the AVF discrete gradient misses its identity for invariant ",
         violated, " by ", slope_[violated] - change_[violated],
         " with 64 points: the gradient is inexact or not smooth along the step. Take smaller "
         "steps or choose Gonzalez");
  }
  if (differences && first_violation(1) >= 0) close_identity();
}

}  // namespace arkproj
