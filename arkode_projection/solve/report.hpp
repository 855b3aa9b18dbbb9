// What a Projection hands back: to the next step, and to whoever judges this one.
#pragma once

#include <optional>
#include <vector>

#include "arkode_projection/solve/corrector.hpp"
#include "arkode_projection/solve/inquiry.hpp"
#include "arkode_projection/solve/moving_targets.hpp"

namespace arkproj {

// The small part of Memory, as it is at a start.
struct Pace {
  // An invariant's scale can change while the state's size does not.
  static constexpr int kMostStepsOnOldTolerances = 16;

  bool first_step = true;
  int steps_left_on_old_tolerances = 0;
  Schedule noise_probes{1, 1, 1 << 20};  // among the steps that labour
  Schedule factor_reuse = Corrector::kReuse;
  Schedule error_norms{1, 32, 32};  // among the adaptive steps that are corrected
  double squared_weight = 0;        // the largest error weight then, over the length
  Metric::Habit metric;
  bool corrected = false;
  bool may_swing = true;   // no step has shown more than a tiny swing
  int steps_in_doubt = 0;  // that are left, after one that did not resolve its motion
  int smooth_steps = 0;    // in a row, among states of unknown origin
  int rank_at_start = 0;
  int avf_rule = 0;
};

// All that one step's solve leaves to the next. Nothing else that a Projection holds can change a
// bit of a result.
struct Memory {
  explicit Memory(int count) : sensitivities(count, 0.0) { noise.reserve(count); }

  Pace pace;
  // The last tolerances follow from these three.
  std::vector<double> sensitivities;
  std::vector<double> noise;
  double squared_size = 0;
  KeptMatrix matrix;
  MovingTargets::Records targets;
};

// What the counters and the outputs need to know of a solved step.
struct Outcome {
  bool corrected = false;
  bool degenerate = false;
  bool yielded = false;  // a moving target has given way
  // Whether the invariants hold all along the step, so that outputs can be projected.
  bool conservative = true;
  int rank = -1;  // negative if it was not measured
  double squared_correction = 0;
  double squared_size = 0;  // of y
  double defect = 0;
};

// What a Projection found in a step. It lasts until the next call.
struct Report {
  const LevelSet* level = nullptr;
  Inquiry* inquiry = nullptr;
  std::optional<Error> failure{};  // one that another step may not have
  Outcome outcome{};
  bool laboured = false;  // as if the invariants were noisier than their tolerance

  // Of the integrator's result. It met the last step's tolerances, or has this error in new ones.
  // Neither is known if that result was only a wild guess.
  bool clean = false;
  std::optional<double> error{};

  // In the integrator's norm, if they were measured.
  double weighted_correction = 0;
  double weighted_defect = 1;
};

}  // namespace arkproj
