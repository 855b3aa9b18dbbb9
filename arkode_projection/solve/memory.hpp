#pragma once

#include <vector>

#include "arkode_projection/solve/corrector.hpp"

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
  int rank_at_start = 0;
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
};

}  // namespace arkproj
