#pragma once

#include <vector>

#include "arkode_projection/solve/ladder.hpp"

namespace arkproj {

// Notices an invariant whose defect in the integrator's step is more than a step error can explain.
// It has two yardsticks: the integrator's tolerances, and the curvature term of the invariant along
// the step, which bounds the defect of any consistent method that the ODE conserves it for.
// It looks at the first steps, at those after a surprising one, and at a sample of the rest.
class ConservationGuard final : public StepWatcher {
 public:
  ConservationGuard(Geometry geometry, const Options& options);

  void measure(const Step& step, Iterate& spare) override {
    if (enabled_ && --steps_until_look_ <= 0) take_yardsticks(step, spare.move(step.end()));
  }
  // Throws ARKPROJ_NOT_CONSERVED.
  void judge(const Step& step, double error) override;
  void note_clean_step() override;
  // The evidence stays, because some applications restart at every step.
  void restart();

 private:
  struct Limits {
    double curvature;  // the multiple of the curvature term that a step's error may reach
    double motion;     // the share of the first-order terms that it may always reach
  };

  void take_yardsticks(const Step& step, N_Vector work);
  void attend_to(const Step& step, double error, double surprise);
  Limits limits_of(const Step& step) const;
  void look(const Step& step);
  // The evidence that this step gives against invariant m.
  int weigh(const Step& step, int m, const Limits& limits) const;

  Toolkit tools_;
  const LevelSet& level_;
  Linearization& linearization_;
  bool enabled_;
  bool trusts_predictor_;
  bool has_allowance_ = false;
  bool has_evidence_ = false;
  int steps_until_look_ = 0;
  int looks_in_a_row_ = 0;
  double recent_error_ = 0;
  double allowed_error_ = 0;  // what an adaptive integrator allowed at the last look
  // Per invariant: G.(y - x), |G|.|y - x|, |G|.(1 / error weights), and the recent curvature term.
  std::vector<double> slope_, motion_, allowance_, curvature_;
  std::vector<double> round_off_;  // what the round-off of the whole state does to each
  std::vector<int> evidence_;
};

}  // namespace arkproj
