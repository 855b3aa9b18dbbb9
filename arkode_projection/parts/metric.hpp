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

  bool constant() const { return source_ == Source::kConstant; }
  bool follows_error_weights() const { return source_ == Source::kErrorWeights; }
  void set_weights(N_Vector weights);
  // Makes it the 2-norm until the next step, unless it is constant.
  void flatten();
  // Whether that would change it.
  bool can_flatten() const;

  // The rest does nothing unless the metric follows the sizes.
  bool follows_sizes() const { return source_ == Source::kSizes; }
  // Adapts it to the step from x to y.
  void fit(const Iterate& x, const Iterate& y) {
    if (!follows_sizes() || fitted_ == y.stamp()) return;
    if (sparse_ == nullptr || !fit_blocks(x, y)) fit_whole(x, y);
    surveyed_ = 0;
    fitted_ = y.stamp();
  }
  // Does the first half of fit, whose sums then travel with the next agreement.
  void survey(const Iterate& x, const Iterate& y);
  // Until the next fit, it weighs each component by its size, which takes the units out of the
  // angles between gradients. Returns whether it does.
  bool make_relative(N_Vector x, N_Vector y);
  // Instead of fit: weighs each component by the lesser of its size and its allowance.
  void ration(const Iterate& x, const Iterate& y, N_Vector allowances);

 private:
  enum class Source { kConstant, kErrorWeights, kSizes };

  void survey_sizes(const Iterate& x, const Iterate& y) {
    if (surveyed_ == y.stamp()) return;
    fitted_ = 0;
    surveyed_ = y.stamp();
    survey_ = tools_.space.sizes(x.state(), y.state(), size_rule::kReach, mobility_);
    tools_.consensus.share(survey_.sums.data(), survey_.sums.size());
  }
  void fit_whole(const Iterate& x, const Iterate& y) {
    survey_sizes(x, y);
    tools_.consensus.agree();
    if (size_rule::are_comparable(survey_) && fixed_ == nullptr) {
      flat_ = true;
    } else {
      weigh_by_sizes();
    }
  }
  void weigh_by_sizes();
  // Returns false if the gradients form a single block.
  bool fit_blocks(const Iterate& x, const Iterate& y);
  // Finishes a new mobility.
  void hold_fixed_components();

  Toolkit tools_;
  SparseLinearization* sparse_;
  N_Vector fixed_;
  Source source_;
  Vector mobility_;
  // The stamp of the y for which mobility_ holds the sizes, or the finished mobility.
  long surveyed_ = 0;
  long fitted_ = 0;
  SizeSurvey survey_;
  bool flat_ = false;  // all components move alike, whatever mobility_ holds
};

}  // namespace arkproj
