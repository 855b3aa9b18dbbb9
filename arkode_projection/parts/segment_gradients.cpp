// The discrete gradients that sample G along the segment from x to z.
#include <cmath>

#include "arkode_projection/failure.hpp"
#include "arkode_projection/parts/discrete_gradient.hpp"
#include "arkode_projection/parts/quadrature.hpp"

namespace arkproj {
namespace {

class SegmentRule : public DiscreteGradientRule {
 protected:
  SegmentRule(Toolkit tools, const LevelSet& level)
      : DiscreteGradientRule(tools, level),
        samples_(tools),
        change_(tools.count()),
        slope_(tools.count()),
        segment_(tools.space.make()),
        point_(tools.space.make()) {}

  // Sets the segment and change_ = I(z) - I(x).
  void set_end(N_Vector z) {
    tools_.space.add(1, z, -1, x_, segment_);
    squared_length_ = tools_.space.dot(segment_, segment_);
    tools_.consensus.share(&squared_length_, 1);
    tools_.invariants.values(t_, z, change_.data());
    for (int m = 0; m < tools_.count(); ++m) change_[m] -= values_at_x_[m];
  }

  void sample(double position, DenseGradients& gradients) {
    tools_.space.add(1, x_, position, segment_, point_);
    gradients.evaluate(t_, point_);
  }

  // slopes = gradients^T (z - x), agreed among the ranks.
  void take_slopes(DenseGradients& gradients, std::vector<double>& slopes) {
    gradients.transpose_times(segment_, slopes.data());
    tools_.consensus.share(slopes.data(), slopes.size());
    tools_.consensus.agree();
    for (int m = 0; m < tools_.count(); ++m) {
      if (std::isfinite(slopes[m])) continue;
      fail(ARKPROJ_NOT_FINITE, "the gradient function gave NaN or infinity for invariant ", m);
    }
  }

  // Adds to each column the multiple of z - x that takes its slope from slope_ to change_.
  void close_identity() {
    if (squared_length_ < std::numeric_limits<double>::min()) return;
    for (int m = 0; m < tools_.count(); ++m) {
      N_Vector column = matrix_.columns()[m];
      tools_.space.add(1, column, (change_[m] - slope_[m]) / squared_length_, segment_, column);
    }
  }

  DenseGradients samples_;
  std::vector<double> change_, slope_;

 private:
  Vector segment_, point_;
  double squared_length_ = 0;
};

class Gonzalez final : public SegmentRule {
 public:
  Gonzalez(Toolkit tools, const LevelSet& level)
      : SegmentRule(tools, level),
        nodes_(gauss_legendre(3)),
        first_slope_(tools.count()),
        last_slope_(tools.count()) {}

 private:
  void fill(N_Vector z) override {
    set_end(z);
    sample(0.5, matrix_);
    take_slopes(matrix_, slope_);

    bool cancels = false;
    for (int m = 0; m < tools_.count(); ++m)
      cancels = cancels || agree(m, change_[m], slope_[m], 1e3);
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

  std::vector<QuadratureNode> nodes_;
  std::vector<double> first_slope_, last_slope_;
};

// Gauss-Legendre quadrature, with as many points as the identity needs.
class AverageVectorField final : public SegmentRule {
 public:
  AverageVectorField(Toolkit tools, const LevelSet& level, std::size_t& rule)
      : SegmentRule(tools, level), rule_(rule) {
    for (const int points : {2, 3, 4, 6, 8, 12, 16, 24, 32, 48, 64})
      rules_.push_back(gauss_legendre(points));
  }

  void begin(double t, N_Vector x) override {
    SegmentRule::begin(t, x);
    if (rule_ > 0) --rule_;
  }

 private:
  void fill(N_Vector z) override {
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

  void integrate() {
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

  int first_violation(double slack) const {
    for (int m = 0; m < tools_.count(); ++m)
      if (!agree(m, change_[m], slope_[m], slack)) return m;
    return -1;
  }

  std::vector<std::vector<QuadratureNode>> rules_;
  // Only rises within a step, so that the iteration sees a smooth function.
  std::size_t& rule_;
};

}  // namespace

std::unique_ptr<DiscreteGradientRule> make_gonzalez(Toolkit tools, const LevelSet& level) {
  return std::make_unique<Gonzalez>(tools, level);
}

std::unique_ptr<DiscreteGradientRule> make_avf(Toolkit tools, const LevelSet& level,
                                               std::size_t& rule) {
  return std::make_unique<AverageVectorField>(tools, level, rule);
}

}  // namespace arkproj
