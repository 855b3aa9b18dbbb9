#pragma once

#include <vector>

#include "arkode_projection/methods/manifold.hpp"

namespace arkproj {

// Moves a state onto the manifold by damped Gauss-Newton steps, each along fresh gradients. It
// serves where there is no step to define a direction (starts and outputs), and where gradients are
// so nearly dependent that no fixed direction meets the manifold.
class RepeatedProjection {
 public:
  RepeatedProjection(Problem problem, Linearization& linearization, const Options& options);

  // Projects z onto the goal of `level`, which it leaves as it is. Returns the invariants at z.
  const std::vector<double>& run(double t, N_Vector z, Manifold& level);
  // The same for the state of a step, whose invariants `level` holds afterwards.
  void finish_step(double t, N_Vector z, Manifold& level);

 private:
  void choose_invariants(bool stalled);
  double squared_gap(std::vector<double>& multipliers);
  // Two last resorts, each tried once a run. They return whether they changed anything.
  bool flatten_metric();
  bool nudge(double t, N_Vector z);
  bool descend(double t, N_Vector z, int attempts);

  Problem problem_;
  int max_passes_;
  Manifold manifold_;
  std::vector<double> step_, next_step_, values_before_;
  bool flattened_ = false;
  bool nudged_ = false;
};

}  // namespace arkproj
