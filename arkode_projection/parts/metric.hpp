#pragma once

#include <algorithm>

#include "arkode_projection/invariants/sparse_linearization.hpp"
#include "arkode_projection/options.hpp"
#include "arkode_projection/parts/step.hpp"

namespace arkproj {

// The diagonal metric W, kept as the mobility 1 / W, which is 0 for fixed components. It comes from
// the user's weights, from the integrator's error weights, or by default from the state and its
// motion (docs/methods.md, "Scale").
class Metric {
 public:
  enum class Form {
    kFlat,    // all components move alike
    kFaded,   // likewise, but for those that are tiny or zero now
    kMotion,  // the unit-free metric
    kBlocks,  // any of those, block by block
    kOther
  };
  // What a step leaves to the next. A sum cannot tell how the least component compares with the
  // large ones unless those are known beforehand, so the last step's serve.
  struct Habit {
    double large = 0;
    Form form = Form::kFlat;  // among ranks, a guess that saves a reduction
  };

  // `sparse` is null for dense gradients.
  Metric(Toolkit tools, const Options& options, SparseLinearization* sparse);

  static bool follows_the_state(const Options& options);
  bool follows_the_state() const { return source_ == Source::kState; }
  bool is_unit_free() const { return unit_free_; }
  // Null for the identity.
  N_Vector mobility() const {
    return form_ == Form::kFlat ? nullptr : static_cast<N_Vector>(mobility_);
  }
  // The mobility is 1 / W times the square of this power of two, so that no product overflows.
  double scale() const { return scale_; }
  // The longest Euclidean length of a vector of unit length in this metric. It may communicate.
  double unit() const;
  bool follows_motion() const {
    return form_ == Form::kMotion || (form_ == Form::kBlocks && approach_.peaks != nullptr);
  }
  // And only because the sizes are mixed.
  bool follows_motion_by_default() const { return form_ == Form::kMotion && !unit_free_; }
  // Whether an invariant with a gradient of this length in the metric barely feels the motion.
  bool stands_still(double length, double sensitivity) const;

  // The next three adapt it to a state y, around the linearization there.
  // y must live until the last. Without error weights, a metric that follows them is
  // the 2-norm.
  void begin(const Approach& approach, const Iterate& y, N_Vector error_weights, const Habit& habit,
             double squared_size) {
    squared_size_ = squared_size;
    habit_ = habit;
    if (source_ == Source::kErrorWeights)
      return error_weights ? set_weights(error_weights, state_scale()) : flatten();
    if (!follows_the_state()) return;
    approach_ = approach;
    y_ = &y;
  }
  // Returns whether it has evaluated the sparse linearization at y on the way.
  bool finish() {
    if (y_ == nullptr) return false;
    if (!unit_free_ && sparse_ != nullptr && sparse_->blocks_at(*y_).count() > 1)
      return fit_blocks();
    if (unit_free_ || approach_.peaks == nullptr) {
      fit_at_once();
    } else {
      survey();
      take(tools_.space.sums_are_local() ? habit_.form : surveyed_form());
    }
    return false;
  }
  // After the next agreement, with |y|^2. Returns whether the metric has changed.
  bool revise(double squared_size) {
    if (y_ == nullptr) return false;
    const double assumed = habit_.large;
    const double now = survey_.total > 0 ? squared_size / survey_.total : 0;
    habit_.large = std::max(now, kSizeMemory * assumed);
    const bool outdated = now > 2 * assumed;
    if (outdated) {
      survey();
      tools_.consensus.agree();
    }
    habit_.form = surveyed_form();
    // A survey may use the mobility as work space.
    const bool changes = habit_.form != form_ || (outdated && form_ != Form::kFlat);
    if (changes) take(habit_.form);
    y_ = nullptr;
    return changes;
  }
  const Habit& habit() const { return habit_; }

  // Each of the next four holds until the next begin.
  void return_to_motion(const Iterate& y) {
    y_ = &y;
    fit_at_once();
  }
  // Makes it the 2-norm, unless it is constant.
  void flatten();
  // Weighs each component by its size or its peak, which takes the units out of the angles between
  // gradients.
  void make_relative(N_Vector x, N_Vector y);
  // Likewise by the lesser of its size and its allowance.
  void ration(N_Vector x, N_Vector y, N_Vector allowances);

  // Whether flatten would change it.
  bool can_flatten() const;

 private:
  // This bridges the steps in which the large components pass zero.
  static constexpr double kSizeMemory = 0.9;

  enum class Source { kConstant, kErrorWeights, kState };

  double state_scale() const;
  void set_weights(N_Vector weights, double scale);
  void survey() {
    threshold_ = habit_.large / size_rule::kComparable;
    survey_ =
        tools_.space.survey({approach_.x, y_->state(), approach_.peaks}, threshold_, mobility_);
    for (double* sum : {&survey_.total, &survey_.small, &survey_.faded})
      tools_.consensus.share(sum, 1);
  }
  Form surveyed_form() const {
    if (survey_.small > 0) return Form::kMotion;
    return survey_.faded > 0 || fixed_ != nullptr ? Form::kFaded : Form::kFlat;
  }
  void take(Form form) {
    form_ = form;
    scale_ = 1;
    if (form != Form::kFlat) weigh();
  }
  void weigh();
  void fit_at_once();
  bool fit_blocks();
  Motion motion(N_Vector work) const;
  // Finishes a new mobility.
  void conclude(Form form, double scale = 1);

  Toolkit tools_;
  SparseLinearization* sparse_;
  N_Vector fixed_;
  bool unit_free_;
  Source source_ = Source::kConstant;
  Vector mobility_;
  Form form_ = Form::kFlat;
  double scale_ = 1;

  // Of the call in hand.
  Habit habit_;
  double squared_size_ = 0;
  Approach approach_;
  const Iterate* y_ = nullptr;  // until the metric is final
  double threshold_ = 0;
  Survey survey_{};
};

}  // namespace arkproj
