// Runs a problem plain or projected, and measures what ARKODE returns.
#pragma once

#include <optional>
#include <random>

#include "test/sweep/problem.hpp"

namespace sweep {

struct Setting {
  double relative = 0;  // the tolerances of an adaptive run
  double absolute = 0;
  int fixed_steps = 0;
  bool differences = false;
  int order = 0;  // 0 for ARKODE's default
  // What each component is multiplied by, with its absolute tolerance. Empty for ones.
  State units{};
  bool resets = false;    // before every step
  bool implicit = false;  // also if the problem is not stiff
};

// From 1e-6 to 1e6, for each component.
State draw_units(const Problem& problem, std::mt19937& random);
// The same physics, with each component multiplied by its unit.
Model in_units(const Model& model, const State& units);

// The start, and the states at equally spaced outputs, in the problem's own units.
struct Trajectory {
  std::vector<State> states;
  std::string failure;
  arkproj::Summary summary;
};

// Without options, nothing is attached.
Trajectory integrate(const Problem& problem, const Setting& setting,
                     const std::optional<arkproj::Options>& options = {});
// A plain run at the tightest tolerances.
Trajectory reference_for(const Problem& problem);

// The largest error of any observed quantity, relative to the largest size that it takes.
double error_of(const Problem& problem, const Trajectory& run, const Trajectory& reference);
// The largest defect, relative to the largest scale that its invariant takes.
double defect_of(const Problem& problem, const Trajectory& run);

}  // namespace sweep
