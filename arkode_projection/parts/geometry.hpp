#pragma once

#include <memory>

#include "arkode_projection/parts/metric.hpp"

namespace arkproj {

// Where a solve must end, and the linear model of the way there. The metric, the gradients and the
// tolerances belong together, so one call sets them all. Factor the linearization after it.
class Geometry {
 public:
  Geometry(Toolkit toolkit, const Options& options)
      : tools(toolkit),
        level(tools, options),
        owner_(Linearization::create(tools)),
        linearization(*owner_),
        metric(tools, options, linearization.sparse()) {}

  // Finishes the metric that was begun for `state`, takes the gradients at `point`, and fits the
  // tolerances. Returns the error of `state`. The sums of alongside() share their reduction.
  template <class Alongside>
  double linearize(const Iterate& point, const Iterate& state, Alongside alongside) {
    if (&point != &state) linearization.gradients().overwrite();
    for (;;) {
      if (!metric.finish()) linearization.evaluate(point, state, metric.mobility());
      alongside();
      const double error = fit_tolerances(state);
      if (!metric.revise(linearization.squared_size())) return error;
    }
  }
  // At z, with a mobility of the caller's.
  double linearize(const Iterate& z, N_Vector mobility) {
    linearization.evaluate(z, z, mobility);
    return fit_tolerances(z);
  }

  const Toolkit tools;
  LevelSet level;
  std::size_t avf_rule = 0;  // the quadrature that met its tolerances last

 private:
  double fit_tolerances(const Iterate& state) {
    // Among ranks, the agreement on these values completes the sums too.
    state.values();
    linearization.complete_sums();
    return level.fit(linearization.sensitivities(), linearization.squared_size(), &state);
  }

  std::unique_ptr<Linearization> owner_;

 public:
  Linearization& linearization;
  Metric metric;
};

}  // namespace arkproj
