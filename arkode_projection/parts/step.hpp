#pragma once

#include <algorithm>
#include <cmath>
#include <functional>

#include "arkode_projection/invariants/iterate.hpp"

namespace arkproj {

// Writes the ODE's y' at (t, y), or returns false if it is not known. All ranks must call it.
using SlopeFn = std::function<bool(double t, N_Vector y, N_Vector slope)>;

// How the run came to a state. It left x at the time `start`.
struct Approach {
  N_Vector x = nullptr;
  double start = 0;
  N_Vector peaks = nullptr;   // the largest magnitudes so far; null if the state belongs to no step
  N_Vector before = nullptr;  // the state before x; null after a start
  double ratio = 0;           // of the time since x to that from `before` to x
  const SlopeFn* slope = nullptr;
};

// What is known of the integrator that took a step. The defaults say that nothing is.
struct Origin {
  bool known = false;  // if not, the result may be any state at all
  bool adaptive = false;
  // How often this step has been shortened already, and whether it can be again.
  int retries = 0;
  bool can_retry = false;
  // The next three may be those of the last step for which Run::wants_details said so.
  bool implicit = false;
  int order = 1;  // a lower bound
  // Whether the defect has no first-order part, as in explicit Runge-Kutta and multistep methods.
  bool keeps_linear_invariants = false;
  N_Vector error_weights = nullptr;
  // Whether the integrator chooses its steps by the projected error estimate. That is projected in
  // place, unless it is null.
  bool tests_projected_error = false;
  N_Vector error_estimate = nullptr;
  const SlopeFn* slope = nullptr;
};

// Of one invariant's rates, at the stages that have weight.
struct RateRange {
  double least = HUGE_VAL;
  double most = -HUGE_VAL;

  double largest() const { return std::max(-least, most); }
  double spread() const { return most - least; }
};

// A step of size h from x, for which the integrator's result is y. It should end at I = goal.
struct Step {
  double h;
  const Iterate& x;
  const Iterate& y;
  const double* goal;
  const Origin& origin;
  const Approach& approach;
  bool wants_yardsticks;
  const RateRange* rates;  // null unless the targets move, and may give way

  double start() const { return x.time(); }
  double end() const { return y.time(); }
};

}  // namespace arkproj
