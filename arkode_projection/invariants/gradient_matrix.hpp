#pragma once

#include <memory>

#include "arkode_projection/invariants/problem.hpp"

namespace arkproj {

// An n x M matrix A with one column per invariant: gradients, or directions that stand for them.
// Sums are partial, as in VectorSpace. Two matrices of one Problem are of the same kind.
class GradientMatrix {
 public:
  static std::unique_ptr<GradientMatrix> create(Problem problem);
  virtual ~GradientMatrix() = default;

  // A = G(t, y).
  virtual void evaluate(double t, N_Vector y) = 0;
  // A = (first + second) / 2.
  virtual void assign_mean(GradientMatrix& first, GradientMatrix& second) = 0;
  // z = base + W^-1 A multipliers, where z may be base. Returns |z - base|^2.
  virtual double displace(N_Vector base, const double* multipliers, N_Vector z) = 0;
  // out = A^T v.
  virtual void transpose_times(N_Vector v, double* out) = 0;
  // out = |A|^T |v|.
  virtual void sensitivities(N_Vector v, double* out) = 0;
  // Null for a sparse matrix.
  virtual N_Vector* columns() = 0;
};

}  // namespace arkproj
