#pragma once

#include <array>

#include "arkode_projection/invariants/dense_linearization.hpp"
#include "arkode_projection/invariants/sparse_linearization.hpp"
#include "arkode_projection/vectors/small_count.hpp"

namespace arkproj {

// What every step asks of a dense linearization, compiled for its count of invariants.
template <class Count>
class SizedLinearization final : public DenseLinearization {
 public:
  SizedLinearization(Toolkit tools, Count count) : DenseLinearization(tools), count_(count) {}

  Count count() const { return count_; }

  void evaluate(const Iterate& point, const Iterate& state, N_Vector mobility) override {
    gradients_.evaluate(point.time(), point);
    mobility_ = mobility;
    holds_directions_ = false;
    tools_.space.measure(count_, gradients_.columns(), mobility, state.state(), sums_.data());
    tools_.consensus.share(sums_.data(), VectorSpace::measure_size(count_));
  }

  void complete_sums() const override {
    tools_.consensus.agree();
    if (!std::isfinite(host::sum(sums_.data(), VectorSpace::measure_size(count_)))) fail_on_sums();
  }

  void factor(const double* values, const LevelSet& level, double independence) override {
    if (!gram_inverse_.invert_all(count_, &sums_[1 + count_], level))
      return factor_some(values, level, independence, 0);
    in_use_ = Factors::kGram;
    weights_ = level.inverses();
  }

  void solve(const double* defects, double* multipliers) override {
    if (in_use_ != Factors::kGram) return solve_without_gram(defects, multipliers);
    gram_inverse_.apply(count_, defects, multipliers);
  }

  double correct(const double* values, const double* goal, bool adds, double* multipliers) {
    if (!kIsConstant<Count> || in_use_ != Factors::kGram)
      return correct_by_solve(values, goal, adds, multipliers);
    std::array<double, kSmallCount> defects{}, change{};
    for (std::size_t m = 0; m < count_; ++m) defects[m] = goal[m] - values[m];
    gram_inverse_.apply(count_, defects.data(), change.data());
    for (std::size_t m = 0; m < count_; ++m)
      multipliers[m] = adds ? multipliers[m] + change[m] : change[m];
    return host::sum(multipliers, count_);
  }

 private:
  Count count_;
};

// Calls action(linearization) with it as the class that Linearization::create has chosen.
template <class Action>
void with_final_class(Linearization& linearization, Action action) {
  if (linearization.sparse() != nullptr) return action(*linearization.sparse());
  with_count(static_cast<int>(linearization.count()), [&](auto count) {
    action(static_cast<SizedLinearization<decltype(count)>&>(linearization));
  });
}

}  // namespace arkproj
