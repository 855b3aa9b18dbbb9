#pragma once

#include <optional>
#include <vector>

#include "arkode_projection/error.hpp"
#include "arkode_projection/invariants/jump_finder.hpp"
#include "arkode_projection/solve/yardsticks.hpp"

namespace arkproj {

Error describe(const Jump& jump, int invariant);

// What can be found out about a solved step, at a cost that only a doubtful one is worth. It
// changes no result.
class Inquiry {
 public:
  explicit Inquiry(Geometry& geometry);

  // Forgets the last step.
  void open(const Step& step, const Iterate& z) {
    step_ = &step;
    z_ = &z;
    measured_ = asked_for_drift_ = false;
  }
  // While the linearization holds the step's gradients, this takes no reduction of its own.
  void measure(N_Vector work) {
    yardsticks_.measure(geometry_, *step_, work);
    measured_ = true;
  }
  bool measured() const { return measured_; }
  const Yardsticks& yardsticks();

  // A discontinuity of invariant m between two states, if one accounts for that defect.
  std::optional<Jump> jump(const Iterate& from, const Iterate& to, int m, double defect);
  // What the ODE itself does to each invariant in the step. Null if its slope is not known.
  const double* drift();

 private:
  bool add_drift(const Iterate& end, double inward);

  Geometry& geometry_;
  Toolkit tools_;
  const Step* step_ = nullptr;
  const Iterate* z_ = nullptr;
  Yardsticks yardsticks_;
  JumpFinder jumps_;
  std::vector<double> drift_, values_;
  bool measured_ = false;
  bool asked_for_drift_ = false;
};

}  // namespace arkproj
