#pragma once

#include <array>
#include <vector>

#include "arkode_projection/invariants/jump_finder.hpp"
#include "arkode_projection/invariants/level_set.hpp"

namespace arkproj {

// Measures round-off that an invariant's value and gradient do not reveal, such as that of
// 1 - cos(q) at small q. It samples the invariants along the ray through the state, where no
// component changes sign, and reads the noise from their sixth differences.
class NoiseProbe {
 public:
  // Near a tiny state, such an invariant may not feel a component at all. Its stairs then show only
  // further out. That is no evidence by itself, so it needs a defect that nothing else explains.
  enum class Reach { kOwnSize, kFurtherOut };

  explicit NoiseProbe(Toolkit tools);

  // Whether the state or a scale is so small that constants of order 1 may matter.
  bool advisable(const LevelSet& level) const;
  // Returns whether a tolerance had to be raised.
  bool run(const Iterate& y, Reach reach, LevelSet& level);

  // The multiples stretch (1 + j spacing) of the state.
  struct Window {
    double stretch;
    double spacing;
  };
  using Windows = std::array<Window, 3>;

 private:
  bool measure(const Iterate& y, const Windows& windows, LevelSet& level);
  void sample(const Iterate& y, Window window, double* noise);
  bool is_rough(const Iterate& y, Window window, int m, double noise);

  Toolkit tools_;
  JumpFinder jumps_;
  std::vector<double> differences_;
  std::vector<double> estimates_;
};

}  // namespace arkproj
