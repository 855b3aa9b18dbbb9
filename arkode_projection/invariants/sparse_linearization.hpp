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

  // The gradients at y, in groups that share no unknown.
  const Blocks& blocks_at(const Iterate& y);
  // Fits the default metric to the motion that ends at y, block by block.
  void fit_scales(const Motion& motion, double scale, const Iterate& y, N_Vector mobility);
  // For disjoint rows: that and evaluate at y, in one pass.
  void fit_scales_and_evaluate(const Motion& motion, double scale, const Iterate& y,
                               N_Vector mobility);
  BlockScales& scales() { return gradients_.scales(); }

  void evaluate(const Iterate& point, const Iterate& state, N_Vector mobility) override;
  void factor(const double* values, const LevelSet& level, double independence) override;
  void keep(KeptMatrix& kept) const override;
  bool reuse(const KeptMatrix& kept, const LevelSet& level) override;
  void factor_damped(const double* values, const LevelSet& level, double damping) override;
  void factor_against(GradientMatrix& directions) override;
  void factor_at(const Iterate& z) override;
  void solve(const double* defects, double* multipliers) override;
  double correct(const double* values, const double* goal, bool adds, double* multipliers) override;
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
  void factor_product(SparseGradients& left, SparseGradients& right, double damping = 0,
                      const KeptMatrix* kept = nullptr);

  SparseGradients gradients_;
  std::unique_ptr<SparseGradients> gradients_at_iterate_;
  std::unique_ptr<BlockMatrix> matrix_;
  long analysed_version_ = 0;
  bool factored_ = false;
  bool holds_gram_ = false;  // of disjoint rows, formed along with the sums
  long stamp_ = 0;           // of the large blocks' factors
  std::vector<int> noisy_rows_;
};

}  // namespace arkproj
