#pragma once

#include <algorithm>
#include <vector>

#include "arkode_projection/invariants/toolkit.hpp"
#include "arkode_projection/options.hpp"
#include "arkode_projection/parts/quadrature.hpp"
#include "arkode_projection/parts/step.hpp"
#include "arkode_projection/vectors/workspace.hpp"

namespace arkproj {

// The mean of dI/dt over a stretch of time, as a weighted sum of the user's rates.
class RateIntegral {
 public:
  RateIntegral(Workspace& workspace, Toolkit tools, const Options& options);

  // For dense output. Their order matches ARKODE's best interpolant.
  const std::vector<QuadratureNode>& nodes() const { return nodes_; }

  const RateRange* ranges() const { return ranges_.data(); }

  void clear() {
    std::fill(mean_.begin(), mean_.end(), 0.0);
    std::fill(ranges_.begin(), ranges_.end(), RateRange());
  }
  void add(double weight, double t, N_Vector y);
  // Starts afresh, for a step of which only the ends are known. It refuses an order that it cannot
  // reach.
  void take_ends(int order, double start, N_Vector x, double end, N_Vector y);

  // Writes `values` after the time h at that mean rate, and returns them.
  const double* advance(const std::vector<double>& values, double h,
                        std::vector<double>& result) const;

 private:
  Workspace& workspace_;
  Toolkit tools_;
  RateFn rates_;
  RhsFn rhs_;
  std::vector<QuadratureNode> nodes_;
  std::vector<double> mean_, work_;
  std::vector<RateRange> ranges_;
};

}  // namespace arkproj
