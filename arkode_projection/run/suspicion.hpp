#pragma once

#include "arkode_projection/solve/report.hpp"

namespace arkproj {

// What the ODE itself has lately done to an invariant. A forced ODE, such as MRIStep's inner one,
// may push it back and forth, which is no drift.
struct Drift {
  double net = 0;
  double gross = 0;
  double presence = 0;  // the recent share of the way on which the ODE made the defect

  bool convicts() const { return presence > 0.5 && 2 * std::abs(net) > gross; }
};

// Weighs each invariant's defect in one step against what the step's error can explain. It has two
// yardsticks: the integrator's tolerances, and the curvature term of the invariant along the step,
// which bounds the defect of any consistent method that the ODE conserves it for.
class Suspicion {
 public:
  // The evidence of consecutive steps adds up. One coarse step can look wrong; four in a row
  // cannot.
  static constexpr int kConviction = 48;
  static constexpr int kStrong = 12;
  // For steps that can miss their tolerances by far: very long ones, and implicit ones while their
  // Jacobian is stale.
  static constexpr int kWeak = 1;

  // `trusts_predictor` says that the integrator's result is the method's own increment.
  Suspicion(const Step& step, const Report& report, int count, double length,
            bool trusts_predictor);

  bool exceeds_round_off(int m, double defect) const;
  bool exceeds_tolerances(int m, double defect) const;
  // For a defect that exceeds both: the points that count against the invariant. A `strictness`
  // below 1 lowers the limit on the curvature.
  int weigh(int m, double defect, double curvature, double strictness = 1) const;
  // Likewise: whether the ODE itself made that change. `steps` came before this one.
  bool is_drift(int m, double change, double curvature, long steps) const;
  // Adds this step to the account. It is empty once no drift has been seen for long.
  Drift follow(const Drift& earlier, int m, double change, bool is_drift) const;

 private:
  const Step& step_;
  const Report& report_;
  const LevelSet& level_;
  const Yardsticks& yardsticks_;
  double length_;
  bool trusts_predictor_;
  double curvature_limit_;  // the multiple of the curvature term that a step's error may reach
  double motion_limit_;     // the share of the first-order terms that it may always reach
  double least_resolved_ = HUGE_VAL;  // the least motion of any invariant, in its tolerances
};

}  // namespace arkproj
