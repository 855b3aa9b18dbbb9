#pragma once

#include <optional>

#include "arkode_projection/invariants/block_scales.hpp"
#include "arkode_projection/invariants/blocks.hpp"
#include "arkode_projection/invariants/gradient_matrix.hpp"
#include "arkode_projection/vectors/sparse_rows.hpp"

namespace arkproj {

// The user's sparse matrix, whose row m is column m of A.
class SparseGradients final : public GradientMatrix {
 public:
  // `in_place` saves a copy. The projector's runs may share that matrix, because a linearization
  // trusts nothing in it from an earlier call.
  explicit SparseGradients(Toolkit tools, bool in_place = false);

  void assign_mean(GradientMatrix& first, GradientMatrix& second) override;
  double displace(N_Vector base, const double* multipliers, N_Vector mobility, N_Vector z) override;
  void transpose_times(N_Vector v, double* out) override;
  void sensitivities(N_Vector v, double* out) override;
  N_Vector* columns() override { return nullptr; }

  BlockScales& scales() { return scales_; }
  SparseRows& rows() { return rows_; }
  const SparseRows& rows() const { return rows_; }
  // Of the last evaluation.
  const Blocks& blocks();
  // Grows whenever the pattern changes.
  long pattern_version() const { return pattern_version_; }
  // Refuses to mix matrices of different patterns in one step.
  void require_pattern_of(const SparseGradients& other) const;

 private:
  void fill(double t, N_Vector y) override;
  double displace_disjoint(N_Vector base, const double* multipliers, N_Vector mobility, N_Vector z);
  template <class Term>
  void sum_rows(N_Vector v, double* out, Term term);

  Toolkit tools_;
  SparseRows rows_;
  long pattern_version_ = 0;
  long blocks_version_ = -1;
  std::optional<Blocks> blocks_;
  BlockScales scales_;
};

}  // namespace arkproj
