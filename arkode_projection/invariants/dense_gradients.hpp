#pragma once

#include "arkode_projection/invariants/gradient_matrix.hpp"

namespace arkproj {

// One state vector per column.
class DenseGradients final : public GradientMatrix {
 public:
  explicit DenseGradients(Problem problem)
      : problem_(problem), columns_(problem.space, problem.count()) {}

  void evaluate(double t, N_Vector y) override {
    problem_.invariants.gradients(t, y, columns_.data());
  }

  void assign_mean(GradientMatrix& first, GradientMatrix& second) override {
    for (int m = 0; m < columns_.size(); ++m) {
      problem_.space.add(0.5, first.columns()[m], 0.5, second.columns()[m], columns_[m]);
    }
  }

  double displace(N_Vector base, const double* multipliers, N_Vector z) override {
    return problem_.space.displace(base, columns_.size(), multipliers, columns_.data(),
                                   problem_.metric.mobility(), z);
  }

  void transpose_times(N_Vector v, double* out) override {
    problem_.space.dots(v, columns_.size(), columns_.data(), nullptr, out);
  }

  void sensitivities(N_Vector v, double* out) override {
    for (int m = 0; m < columns_.size(); ++m) out[m] = problem_.space.abs_dot(columns_[m], v);
  }

  N_Vector* columns() override { return columns_.data(); }

 private:
  Problem problem_;
  VectorArray columns_;
};

}  // namespace arkproj
