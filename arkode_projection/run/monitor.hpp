#pragma once

#include <optional>

#include "arkode_projection/run/history.hpp"

namespace arkproj {

// Says whether a solved step may be adopted. It has no state, and calls nobody.
//
// It notices an invariant whose defect in the integrator's step is more than a step error can
// explain. It has two yardsticks: the integrator's tolerances, and the curvature term of the
// invariant along the step, which bounds the defect of any consistent method that the ODE conserves
// it for. It looks at the first steps, at those after a surprising one, and at a sample of the
// rest.
class Monitor {
 public:
  // From one step to the next, a defect rarely grows by this factor, and hardly ever by that.
  static constexpr double kJump = 4;
  static constexpr double kSurprise = 1e3;

  Monitor(const Options& options, sunindextype length);

  bool enabled() const { return enabled_; }
  bool will_look(const History& history) const {
    return enabled_ && history.evidence().plan.looks.due();
  }
  // No objection means: adopt it. A recoverable one means: retry, and any other: stop. `evidence`
  // receives what the history would hold after the step.
  std::optional<Error> judge(const History& history, const Step& step, const Report& report,
                             Evidence& evidence) const;

 private:
  struct Limits {
    double curvature;  // the multiple of the curvature term that a step's error may reach
    double motion;     // the share of the first-order terms that it may always reach
  };
  // One invariant in one step.
  struct Case {
    int m;
    double defect;
    double curvature;
  };

  Limits limits_of(const Origin& origin) const;
  std::optional<Error> look(const History& history, const Step& step, const Report& report,
                            Evidence& evidence) const;
  // The points that it counts against the invariant.
  int weigh(const Step& step, const Report& report, const Case& found, const Limits& limits) const;

  bool enabled_;
  bool trusts_predictor_;
  bool has_rates_;
  double length_;
};

}  // namespace arkproj
