#pragma once

#include "arkode_projection/options.hpp"
#include "arkode_projection/vectors/vector_space.hpp"

namespace arkproj {

// The diagonal metric W = weights^2, kept as the mobility 1 / W, which is 0 for fixed components.
class Metric {
 public:
  Metric(const VectorSpace& space, const Options& options);

  // Null for the identity.
  N_Vector mobility() const { return mobility_; }
  bool follows_error_weights() const { return follows_error_weights_; }
  // Call after writing weights to mobility().
  void convert_weights();
  // Replaces error weights by ones, until the next step brings new ones. Returns whether it did.
  bool flatten();
  // The longest Euclidean length of a vector of unit length in this metric. It may communicate.
  double unit() const;

 private:
  N_Vector scratch_;
  N_Vector fixed_;
  bool follows_error_weights_;
  Vector mobility_;
};

}  // namespace arkproj
