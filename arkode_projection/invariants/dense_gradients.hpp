#pragma once

#include "arkode_projection/invariants/gradient_matrix.hpp"

namespace arkproj {

// One state vector per column.
class DenseGradients final : public GradientMatrix {
 public:
  explicit DenseGradients(Toolkit tools) : tools_(tools), columns_(tools.space, tools.count()) {}

  void assign_mean(GradientMatrix& first, GradientMatrix& second) override {
    for (int m = 0; m < columns_.size(); ++m)
      tools_.space.add(0.5, first.columns()[m], 0.5, second.columns()[m], columns_[m]);
  }

  double displace(N_Vector base, const double* multipliers, N_Vector mobility,
                  N_Vector z) override {
    return tools_.space.displace(base, columns_.size(), multipliers, columns_.data(), mobility, z);
  }

  void transpose_times(N_Vector v, double* out) override {
    tools_.space.dots(v, columns_.size(), columns_.data(), nullptr, out);
  }

  void sensitivities(N_Vector v, double* out) override {
    for (int m = 0; m < columns_.size(); ++m) out[m] = tools_.space.abs_dot(columns_[m], v);
  }

  N_Vector* columns() override { return columns_.data(); }

 private:
  void fill(double t, N_Vector y) override { tools_.invariants.gradients(t, y, columns_.data()); }

  Toolkit tools_;
  VectorArray columns_;
};

}  // namespace arkproj
