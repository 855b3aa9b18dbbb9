#pragma once

#include <optional>

#include "arkode_projection/error.hpp"
#include "arkode_projection/solve/yardsticks.hpp"

namespace arkproj {

// What the counters and the outputs need to know of a solved step.
struct Outcome {
  bool corrected = false;
  bool degenerate = false;
  // Whether the invariants hold all along the step, so that outputs can be projected.
  bool conservative = true;
  int rank = -1;  // negative if it was not measured
  double squared_correction = 0;
  double defect = 0;
};

// What a Projection found in a step. It lasts until the next call.
struct Report {
  std::optional<Error> failure;  // one that another step may not have
  Outcome outcome;
  const LevelSet* level = nullptr;
  // The solve behaved as if the invariants were noisier than their tolerance.
  bool laboured = false;

  // Of the integrator's result. It met the last step's tolerances, or has this error in new ones.
  // Neither is known if that result was only a wild guess.
  bool clean = false;
  std::optional<double> error;
  const Yardsticks* yardsticks = nullptr;

  // In the integrator's norm, if they were measured.
  double weighted_correction = 0;
  double weighted_defect = 1;
};

}  // namespace arkproj
