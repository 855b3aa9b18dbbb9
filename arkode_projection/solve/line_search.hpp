#pragma once

#include <vector>

#include "arkode_projection/invariants/linearization.hpp"
#include "arkode_projection/parts/sign_constraints.hpp"

namespace arkproj {

// One pass of a descent.
struct Move {
  double length = 0;  // zero if no step helps
  bool slow = true;
};

// Takes as much of one Gauss-Newton step as brings a state nearer to a level set, without leaving
// the valley that it stands in. Nearness is the gap to the linearised level set in the metric,
// which needs no scaling of the invariants.
class LineSearch {
 public:
  LineSearch(Toolkit tools, Linearization& linearization, SignConstraints& signs);

  // The linearization must be factored at z, with this mobility.
  // If `cautious`, its first trial is short beside the state.
  Move run(Iterate& z, const LevelSet& level, N_Vector mobility, bool cautious);
  // Zeroes the mobility of components that stand on a bound which that step would cross. Returns
  // whether there are any.
  bool pin_blocked(Iterate& z, const LevelSet& level, N_Vector mobility);

 private:
  struct Line {
    Iterate& z;
    const LevelSet& level;
    N_Vector mobility;
    N_Vector point;
    double gap;
    double error;
  };
  struct Sample {
    double fraction;
    double gap_left;  // infinite where the invariants are not defined
    double ahead;     // the part of the gap along the step; it falls from 1 with slope -1
  };

  double aim(Iterate& z, const LevelSet& level);
  double displace(const Line& line, double fraction);
  Sample sample(const Line& line, double fraction);
  Sample advance(const Line& line, Sample best);
  Sample retreat(const Line& line, Sample last);

  Toolkit tools_;
  Linearization& linearization_;
  SignConstraints& signs_;
  Iterate trial_;
  std::vector<double> defects_, step_, weighted_, work_;
};

}  // namespace arkproj
