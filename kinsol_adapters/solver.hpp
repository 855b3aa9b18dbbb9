#pragma once

#include <memory>

#include "kinsol_adapters/handles.hpp"
#include "kinsol_adapters/settings.hpp"
#include "kinsol_adapters/system.hpp"

namespace kinsol_adapters {

class KinsolIteration;

// Solves one System again and again, without allocating.
class Solver {
 public:
  // `model` has the shape of the unknowns.
  Solver(System& system, N_Vector model, const Settings& settings);
  ~Solver();

  // On success, the system's last evaluation was at the solution.
  Result solve();

 private:
  bool correct_with_frozen_jacobian(Result& result);
  KinsolIteration& kinsol();

  System& system_;
  Settings settings_;
  Vector unknowns_;
  Vector residual_;
  std::unique_ptr<KinsolIteration> kinsol_;
};

}  // namespace kinsol_adapters
