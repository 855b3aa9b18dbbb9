#pragma once

#include "arkode_projection/invariants/block_matrix.hpp"
#include "arkode_projection/invariants/linearization.hpp"
#include "arkode_projection/invariants/sparse_gradients.hpp"

namespace arkproj {

// Every invariant takes part: BlockMatrix copes with the dependent ones.
class SparseLinearization final : public Linearization {
 public:
  explicit SparseLinearization(Toolkit tools);

  SparseGradients& gradients() override { return gradients_; }
  SparseLinearization* sparse() override { return this; }
  void reserve() override;

  // Fits the default metric to the step from x to y, block by block. Returns false if the gradients
  // at y form a single block.
  bool fit_scales(const Iterate& x, const Iterate& y, N_Vector mobility);
  BlockScales& scales() { return gradients_.scales(); }

  void evaluate(const Iterate& point, const Iterate& state, N_Vector mobility) override;
  void complete_sums() const override;
  void factor(const double* values, const LevelSet& level, double independence) override;
  bool reuse_factors(const LevelSet& level) override;
  void report_reuse(bool converged_fast) override;
  void factor_damped(const double* values, const LevelSet& level, double damping) override;
  void factor_against(GradientMatrix& directions) override;
  void factor_at(Iterate& z) override;
  void solve(const double* defects, double* multipliers) override;
  double correct(const double* values, const double* goal, bool adds, double* multipliers);
  void weigh(const double* defects, double* weighted) override;

  bool degenerate() const override { return is_factored() && matrix_->nearly_singular(); }
  int rank() const override { return factored_ ? matrix_->rank() : 0; }
  double length(int m) const override;
  double noise_displacement(const LevelSet& level) const override;

 private:
  bool is_factored() const {
    return factored_ && analysed_version_ == gradients_.pattern_version();
  }
  template <class Prepare>
  void measure_disjoint_rows(N_Vector state, N_Vector mobility, Prepare prepare);
  void analyse_pattern();
  void set_weights(const LevelSet& level);
  void factor_product(SparseGradients& left, SparseGradients& right, double damping = 0);

  SparseGradients gradients_;
  std::unique_ptr<SparseGradients> gradients_at_iterate_;
  std::unique_ptr<BlockMatrix> matrix_;
  long analysed_version_ = 0;
  bool factored_ = false;
  bool holds_gram_ = false;        // of disjoint rows, formed along with the sums
  long measured_with_scales_ = 0;  // the stamp of the state for which fit_scales has done that
  double total_ = 0;               // of the sums
  std::vector<int> noisy_rows_;
  // After old factors have failed, they are not tried for a while.
  int steps_until_reuse_ = 0;
  int reuse_pause_ = 0;
};

}  // namespace arkproj
