#include <algorithm>
#include <cmath>

#include "arkode_projection/parts/discrete_gradient.hpp"
#include "arkode_projection/parts/quadrature.hpp"

namespace arkproj {
namespace {

// Difference quotients along a path that changes one coordinate at a time.
class ItohAbe final : public DiscreteGradientRule {
 public:
  ItohAbe(Toolkit tools, const LevelSet& level, bool symmetric)
      : DiscreteGradientRule(tools, level),
        symmetric_(symmetric),
        nodes_(gauss_legendre(3)),
        point_(tools.space.make()),
        samples_(tools),
        before_(tools.count()),
        after_(tools.count()),
        mean_(tools.count()) {
    require_elements(point_, "the Itoh-Abe discrete gradients need",
                     "; choose Gonzalez, AVF or your own");
  }

 private:
  void fill(N_Vector z) override {
    for (int m = 0; m < tools_.count(); ++m)
      std::fill_n(N_VGetArrayPointer(matrix_.columns()[m]), tools_.space.length(), 0.0);
    tools_.space.copy(x_, point_);
    before_ = values_at_x_;
    walk(z, symmetric_ ? 0.5 : 1);
    if (symmetric_) walk(x_, 0.5);
  }

  // Adds `share` times the quotients on the way from point_, where I = before_, to `end`.
  void walk(N_Vector end, double share) {
    double* point = N_VGetArrayPointer(point_);
    const double* last = N_VGetArrayPointer(end);
    for (sunindextype k = 0; k < tools_.space.length(); ++k) {
      const double from = std::exchange(point[k], last[k]);
      const double move = last[k] - from;
      if (move == 0) {
        after_ = before_;
      } else {
        tools_.invariants.values(t_, point_, after_.data());
      }
      bool cancels = move == 0;
      for (int m = 0; m < tools_.count(); ++m)
        cancels = cancels || std::abs(after_[m] - before_[m]) < 1e-3 * level_.scale(m);
      if (cancels) average_derivatives(k, from, last[k]);
      for (int m = 0; m < tools_.count(); ++m) {
        const double change = after_[m] - before_[m];
        // A NaN from the gradient is passed on, to be reported.
        const bool limit =
            cancels && (move == 0 || std::isnan(mean_[m]) || agree(m, change, mean_[m] * move));
        N_VGetArrayPointer(matrix_.columns()[m])[k] += share * (limit ? mean_[m] : change / move);
      }
      before_.swap(after_);
    }
  }

  void average_derivatives(sunindextype k, double from, double to) {
    double& coordinate = N_VGetArrayPointer(point_)[k];
    std::fill(mean_.begin(), mean_.end(), 0.0);
    for (const QuadratureNode& node : nodes_) {
      coordinate = from + node.position * (to - from);
      if (from != to || &node == &nodes_.front()) samples_.evaluate(t_, point_);
      for (int m = 0; m < tools_.count(); ++m)
        mean_[m] += node.weight * N_VGetArrayPointer(samples_.columns()[m])[k];
    }
    coordinate = to;
  }

  bool symmetric_;
  std::vector<QuadratureNode> nodes_;
  Vector point_;
  DenseGradients samples_;
  std::vector<double> before_, after_, mean_;
};

}  // namespace

std::unique_ptr<DiscreteGradientRule> make_itoh_abe(Toolkit tools, const LevelSet& level,
                                                    bool symmetric) {
  return std::make_unique<ItohAbe>(tools, level, symmetric);
}

}  // namespace arkproj
