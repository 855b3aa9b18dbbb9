// Measures of a step beside what the integrator's tolerances allow. They judge nothing.
#pragma once

#include <vector>

#include "arkode_projection/parts/geometry.hpp"
#include "arkode_projection/parts/step.hpp"

namespace arkproj {

// What each invariant's defect can be compared with, from the gradients G at the step's end.
struct Yardsticks {
  explicit Yardsticks(int count);
  // The linearization must hold G. The sums travel with the next agreement.
  void measure(Geometry& geometry, const Step& step, N_Vector work);

  std::vector<double> slope;      // G.(y - x)
  std::vector<double> motion;     // |G|.|y - x|
  std::vector<double> round_off;  // what the round-off of a state of size 1 does to it
  std::vector<double> allowance;  // |G|.(1 / error weights); empty if there are none
  double squared_length = 0;      // |y - x|^2
};

// The integrator's norm for one adaptive step, in which that step's own error is about 1.
class ErrorNorm {
 public:
  ErrorNorm(Geometry& geometry, const Step& step);

  // How far each component may be off.
  N_Vector allowances() const { return allowances_; }
  double of_correction(const Iterate& z);
  // The step's own error is at least this large, whatever the integrator has estimated.
  double of_defect(std::vector<double>& work);

 private:
  Geometry& geometry_;
  const Step& step_;
  Borrowed allowances_;
};

}  // namespace arkproj
