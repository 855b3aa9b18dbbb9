#include "arkode_projection/invariants/sparse_linearization.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "arkode_projection/failure.hpp"

namespace arkproj {

SparseLinearization::SparseLinearization(Toolkit tools)
    : Linearization(tools, 1 + static_cast<std::size_t>(tools.count())), gradients_(tools, true) {
  noisy_rows_.reserve(tools.count());
}

void SparseLinearization::reserve() {
  if (gradients_at_iterate_) return;
  gradients_at_iterate_ = std::make_unique<SparseGradients>(tools_);
  gradients_at_iterate_->rows().copy_pattern(gradients_.rows());
}

// One pass, because there may be millions. It first calls prepare(m, each_entry) for each row.
template <class Prepare>
void SparseLinearization::measure_disjoint_rows(N_Vector state, N_Vector mobility,
                                                Prepare prepare) {
  analyse_pattern();
  factored_ = holds_gram_ = true;
  SparseRows& rows = gradients_.rows();
  const double* y = N_VGetArrayPointer(state);
  const double* values = rows.values();
  const RowMobility factors(mobility, gradients_.scales());
  double* sensitivities = &sums_[1];
  double* diagonal = matrix_->set_diagonal();
  double square = 0;
  double total = 0;
  rows.with_layout([&](auto layout) {
    for (sunindextype m = 0; m < rows.rows(); ++m) {
      const auto each_entry = [&](auto action) { layout.each_entry(m, action); };
      prepare(m, each_entry);
      std::array sums{-0.0, -0.0, -0.0};
      factors.with_row(m, [&](auto factor) {
        each_entry([&](sunindextype k, sunindextype i) {
          sums[0] += std::abs(values[k] * y[i]);
          sums[1] += values[k] * factor(i) * values[k];
          sums[2] += y[i] * y[i];
        });
      });
      sensitivities[m] = sums[0];
      diagonal[m] = sums[1];
      total += sums[0];
      square += sums[2];
    }
  });
  sums_[0] = rows.entries() == tools_.space.length() ? square : tools_.space.dot(state, state);
  total_ = sums_[0] + total;
}

const Blocks& SparseLinearization::blocks_at(const Iterate& y) {
  gradients_.evaluate(y.time(), y);
  return gradients_.blocks();
}

[[gnu::flatten]] void SparseLinearization::fit_scales(const Motion& motion, double scale,
                                                      const Iterate& y, N_Vector mobility) {
  const Blocks& blocks = blocks_at(y);
  const IndexedRows rows = gradients_.rows().indexed();
  scales().begin(blocks.count(), motion, scale, mobility);
  for (int block = 0; block < blocks.count(); ++block) {
    scales().fit(block, [&](auto action) {
      for (int r = 0; r < blocks.size(block); ++r) rows.each_entry(blocks.row(block, r), action);
    });
  }
}

[[gnu::flatten]] void SparseLinearization::fit_scales_and_evaluate(const Motion& motion,
                                                                   double scale, const Iterate& y,
                                                                   N_Vector mobility) {
  BlockScales& rows = scales();
  rows.begin(blocks_at(y).count(), motion, scale, mobility);
  measure_disjoint_rows(y.state(), mobility,
                        [&](sunindextype m, auto each_entry) { rows.fit(m, each_entry); });
  mobility_ = rows.all_even() ? nullptr : mobility;
}

[[gnu::flatten]] void SparseLinearization::evaluate(const Iterate& point, const Iterate& state,
                                                    N_Vector mobility) {
  gradients_.evaluate(point.time(), point);
  mobility_ = mobility;
  if (gradients_.blocks().disjoint())
    return measure_disjoint_rows(state.state(), mobility, [](sunindextype, auto) {});
  holds_gram_ = false;
  sums_[0] = tools_.space.dot(state.state(), state.state());
  gradients_.sensitivities(state.state(), &sums_[1]);
  total_ = host::sum(sums_.data(), sums_.size());
}

void SparseLinearization::set_weights(const LevelSet& level) {
  weights_ = level.inverses();
  noisy_rows_.clear();
  for (int m = 0; level.has_insensitive_invariants() && m < tools_.count(); ++m)
    if (level.amplifies_noise(m, 1)) noisy_rows_.push_back(m);
}

void SparseLinearization::factor(const double* /*values*/, const LevelSet& level,
                                 double /*independence*/) {
  set_weights(level);
  if (!holds_gram_) return factor_product(gradients_, gradients_);
  ++tools_.summary.sparse_factorizations;
}

void SparseLinearization::factor_damped(const double* /*values*/, const LevelSet& /*level*/,
                                        double damping) {
  factor_product(gradients_, gradients_, damping);
}

// Small blocks are factored for less than another update costs.
void SparseLinearization::keep(KeptMatrix& kept) const {
  if (!is_factored() || matrix_->large_blocks() == nullptr) return kept.entries.clear();
  if (kept.stamp == stamp_ && !kept.entries.empty()) return;
  matrix_->large_blocks()->save(kept.entries);
  kept.pattern = gradients_.rows().fingerprint();
  kept.stamp = stamp_;
}

bool SparseLinearization::reuse(const KeptMatrix& kept, const LevelSet& level) {
  if (kept.pattern != gradients_.rows().fingerprint()) return false;
  set_weights(level);
  factor_product(gradients_, gradients_, 0, &kept);
  return true;
}

void SparseLinearization::factor_against(GradientMatrix& directions) {
  auto& sparse = static_cast<SparseGradients&>(directions);
  sparse.require_pattern_of(gradients_);
  factor_product(gradients_, sparse);
}

void SparseLinearization::factor_at(const Iterate& z) {
  reserve();
  gradients_at_iterate_->evaluate(z.time(), z.state());
  // Where the pattern changes between the two states, the gradients in hand are the best match.
  const bool same = gradients_at_iterate_->rows().has_pattern_of(gradients_.rows());
  factor_product(same ? *gradients_at_iterate_ : gradients_, gradients_);
}

[[gnu::noinline]] void SparseLinearization::analyse_pattern() {
  if (analysed_version_ == gradients_.pattern_version()) return;
  factored_ = holds_gram_ = false;
  matrix_ = std::make_unique<BlockMatrix>(gradients_.rows(), gradients_.blocks(), tools_.space,
                                          tools_.context);
  analysed_version_ = gradients_.pattern_version();
  ++tools_.summary.sparse_analyses;
}

void SparseLinearization::factor_product(SparseGradients& left, SparseGradients& right,
                                         double damping, const KeptMatrix* kept) {
  const bool stands = kept != nullptr && kept->stamp == stamp_ && is_factored();
  analyse_pattern();
  factored_ = holds_gram_ = false;
  const double* mobility = mobility_ == nullptr ? nullptr : N_VGetArrayPointer(mobility_);
  const SparseFactors factors{left.rows().values(), right.rows().values(), mobility, damping};
  NormalMatrix* large = matrix_->large_blocks();
  bool regular = true;
  if (!stands) {
    ++tools_.summary.sparse_factorizations;
    stamp_ = kept != nullptr && kept->stamp != 0 ? kept->stamp : tools_.invariants.new_stamp();
    if (large != nullptr)
      regular = kept ? large->restore(kept->entries) : large->factor(gradients_.rows(), factors);
  }
  factored_ = regular && matrix_->factor_small_blocks(gradients_.rows(), factors);
  if (!factored_) fail(ARKPROJ_CONV_FAIL, "the system for the multipliers is singular");
}

void SparseLinearization::solve(const double* defects, double* multipliers) {
  if (noisy_rows_.empty()) return matrix_->solve(defects, multipliers);
  std::copy_n(defects, tools_.count(), multipliers);
  for (const int m : noisy_rows_)
    if (std::abs(defects[m]) * weights_[m] <= 1) multipliers[m] = 0;
  matrix_->solve(multipliers, multipliers);
}

double SparseLinearization::correct(const double* values, const double* goal, bool adds,
                                    double* multipliers) {
  if (!noisy_rows_.empty() || !matrix_->is_diagonal())
    return Linearization::correct(values, goal, adds, multipliers);
  double total = 0;
  for (int m = 0, rows = tools_.count(); m < rows; ++m) {
    const double change = matrix_->solve_row(m, goal[m] - values[m]);
    multipliers[m] = adds ? multipliers[m] + change : change;
    total += multipliers[m];
  }
  return total;
}

// Not J^-1, whose shift would magnify the disagreement of redundant rows.
void SparseLinearization::weigh(const double* defects, double* weighted) {
  for (int m = 0; m < tools_.count(); ++m)
    weighted[m] = defects[m] * std::pow(matrix_->scale(m), 2);
}

double SparseLinearization::length(int m) const {
  return matrix_->scale(m) > 0 ? 1 / matrix_->scale(m) : 0;
}

double SparseLinearization::noise_displacement(const LevelSet& level) const {
  double square = 0;
  for (int m = 0; m < tools_.count(); ++m) {
    // Such a row is left alone.
    if (level.tolerance(m) >= sensitivities()[m]) continue;
    square += std::pow(level.tolerance(m) * matrix_->scale(m), 2);
  }
  return std::sqrt(square);
}

}  // namespace arkproj
