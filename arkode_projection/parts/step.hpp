#pragma once

#include "arkode_projection/invariants/iterate.hpp"

namespace arkproj {

// What is known of the integrator that took a step. The defaults say that nothing is.
struct Origin {
  bool known = false;  // if not, the result may be any state at all
  bool adaptive = false;
  // The next four need be given only if Run::wants_details says so.
  bool implicit = false;
  int order = 1;  // a lower bound
  // Whether the defect has no first-order part, as in explicit Runge-Kutta and multistep methods.
  bool keeps_linear_invariants = false;
  N_Vector error_weights = nullptr;
  // Whether the integrator chooses its steps by the projected error estimate. That is projected in
  // place, unless it is null.
  bool tests_projected_error = false;
  N_Vector error_estimate = nullptr;
};

// A step of size h from x, for which the integrator's result is y. It should end at I = goal.
struct Step {
  double h;
  const Iterate& x;
  const Iterate& y;
  const double* goal;
  const Origin& origin;
  bool wants_yardsticks;

  double start() const { return x.time(); }
  double end() const { return y.time(); }
};

}  // namespace arkproj
