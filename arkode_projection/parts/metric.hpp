#pragma once

#include "arkode_projection/invariants/iterate.hpp"
#include "arkode_projection/invariants/sparse_linearization.hpp"
#include "arkode_projection/options.hpp"
#include "arkode_projection/vectors/size_rule.hpp"

namespace arkproj {

// The diagonal metric W, kept as the mobility 1 / W, which is 0 for fixed components. It comes from
// the user's weights, from the integrator's error weights, or by default from the sizes of the
// components in each step (docs/methods.md, "Scale").
class Metric {
 public:
  // `sparse` is null for dense gradients.
  Metric(Toolkit tools, const Options& options, SparseLinearization* sparse);

  // Null for the identity.
  N_Vector mobility() const { return flat_ ? nullptr : static_cast<N_Vector>(mobility_); }
  // The longest Euclidean length of a vector of unit length in this metric. It may communicate.
  double unit() const;

  bool follows_error_weights() const { return source_ == Source::kErrorWeights; }
  bool follows_sizes() const { return source_ == Source::kSizes; }

  // Adapts it to the step from x to y, in two halves. In between, its sums travel with any
  // agreement. Without error weights, a metric that follows them is the 2-norm.
  void begin(N_Vector x, const Iterate& y, N_Vector error_weights) {
    if (follows_error_weights()) return error_weights ? set_weights(error_weights) : flatten();
    if (!follows_sizes()) return;
    x_ = x;
    y_ = &y;
    if (tools_.space.distributed()) survey();
  }
  // Returns whether it has evaluated the sparse linearization at y on the way.
  bool finish() {
    const Iterate* y = y_;
    if (y == nullptr) return false;
    if (sparse_ != nullptr && sparse_->blocks_at(*y).count() > 1) return fit_blocks();
    if (!tools_.space.distributed()) survey();
    y_ = nullptr;
    tools_.consensus.agree();
    flat_ = size_rule::are_comparable(survey_) && fixed_ == nullptr;
    if (!flat_) weigh_by_sizes();
    return false;
  }

  // Each of the next three holds until the next begin.
  // Makes it the 2-norm, unless it is constant.
  void flatten();
  // If it follows the sizes: weighs each component by its size, which takes the units out of the
  // angles between gradients. Returns whether it does.
  bool make_relative(N_Vector x, N_Vector y);
  // Likewise by the lesser of its size and its allowance.
  void ration(N_Vector x, N_Vector y, N_Vector allowances);

  // Whether flatten would change it.
  bool can_flatten() const;

 private:
  enum class Source { kConstant, kErrorWeights, kSizes };

  bool constant() const { return source_ == Source::kConstant; }
  void set_weights(N_Vector weights);
  void survey() {
    survey_ = tools_.space.sizes(x_, y_->state(), size_rule::kReach, mobility_);
    tools_.consensus.share(survey_.sums.data(), survey_.sums.size());
  }
  void weigh_by_sizes();
  bool fit_blocks();
  // Finishes a new mobility.
  void hold_fixed_components();

  Toolkit tools_;
  SparseLinearization* sparse_;
  N_Vector fixed_;
  Source source_;
  Vector mobility_;
  N_Vector x_ = nullptr;
  const Iterate* y_ = nullptr;  // between begin and finish
  SizeSurvey survey_;
  bool flat_ = false;  // all components move alike, whatever mobility_ holds
};

}  // namespace arkproj
