#pragma once

#include "arkode_projection/binding/integrator.hpp"
#include "arkode_projection/invariants/iterate.hpp"
#include "arkode_projection/solve/schedule.hpp"

namespace arkproj {

// The library's own increments take the user's function for y'. This confirms, at the first steps
// and at a sample of the rest, that it is the y' that the integrator follows. It is not if there is
// a mass matrix, or if the function reads what the integrator's own hooks have prepared.
class RhsCheck {
 public:
  RhsCheck(const Integrator& integrator, const RhsFn& rhs) : integrator_(integrator), rhs_(rhs) {}

  // For the step of size h from x, which has ended at (t, y).
  void run(const Toolkit& tools, const Iterate& x, double h, double t, N_Vector y);
  void restart() { looks_ = kLooks; }

 private:
  static constexpr Schedule kLooks{2, 64, 64};

  const Integrator& integrator_;
  const RhsFn& rhs_;
  Schedule looks_ = kLooks;
};

}  // namespace arkproj
