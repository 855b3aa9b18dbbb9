#include "arkode_projection/parts/metric.hpp"

#include <cmath>
#include <utility>

#include "arkode_projection/failure.hpp"
#include "arkode_projection/parts/method_traits.hpp"

namespace arkproj {
namespace {

using size_rule::kLinearTail;
using size_rule::kReach;

// Up to this power of two, and down to its inverse, a state needs no scaling.
constexpr int kSafeExponent = 100;

void validate(VectorSpace& space, N_Vector weights, N_Vector fixed) {
  for (N_Vector given : {weights, fixed}) {
    if (given != nullptr) require_operations(given);
    require(given == nullptr || N_VGetLength(given) == space.length(),
            "the weights and the mask of fixed components must have the state's length");
  }
  const Borrowed work = space.borrow();
  if (fixed != nullptr) {
    multiply(fixed, fixed, work);
    N_VLinearSum(1, work, -1, fixed, work);
    require(dot_product(work, work) == 0, "the mask of fixed components may hold only 0 and 1");
  }
  if (weights == nullptr) return;
  // Not N_VMin, which crashes on a rank that holds no elements.
  N_VAbs(weights, work);
  N_VLinearSum(1, work, -1, weights, work);
  const bool positive = dot_product(work, work) == 0;
  N_VInv(weights, work);
  require(positive && std::isfinite(dot_product(work, work)),
          "the weights must be positive and finite");
}

// The power of two that brings a size near 1.
double scale_for(double size) {
  return std::isnormal(size) && size > kLeastSize ? std::ldexp(1, -std::ilogb(size)) : 1;
}

}  // namespace

Metric::Metric(Toolkit tools, const Options& options, SparseLinearization* sparse)
    : tools_(tools),
      sparse_(sparse),
      fixed_(options.fixed_components),
      unit_free_(options.unit_free) {
  validate(tools.space, options.weights, fixed_);
  if (options.use_error_weights) {
    source_ = Source::kErrorWeights;
  } else if (follows_the_state(options)) {
    source_ = Source::kState;
  } else if (options.weights == nullptr && fixed_ == nullptr) {
    return;
  }
  mobility_ = tools.space.make();
  N_VConst(1, mobility_);
  if (options.weights == nullptr) {
    conclude(Form::kOther);
    return;
  }
  N_VInv(options.weights, mobility_);
  set_weights(options.weights, scale_for(max_norm(mobility_)));
}

bool Metric::follows_the_state(const Options& options) {
  return options.weights == nullptr && !options.use_error_weights &&
         (options.unit_free || MethodTraits(options).default_direction);
}

double Metric::unit() const {
  if (unit_free_ && form_ == Form::kMotion && squared_size_ > 0)
    return scale_ * std::sqrt(squared_size_);
  return mobility_ == nullptr || follows_the_state() ? 1 : std::sqrt(max_norm(mobility_));
}

// A length is then little more than what kAtRest allows. Without a measured motion, the mobility
// is the root of what it would be.
bool Metric::stands_still(double length, double sensitivity) const {
  const double share = 10 * std::sqrt(size_rule::kAtRest);
  return length <
         (approach_.before != nullptr ? share : std::sqrt(share)) * state_scale() * sensitivity;
}

// KINSOL feels the size of the multipliers, so a unit-free run scales them only where it must.
double Metric::state_scale() const {
  const double scale = scale_for(std::sqrt(squared_size_));
  return unit_free_ && std::abs(std::ilogb(scale)) < kSafeExponent ? 1 : scale;
}

void Metric::set_weights(N_Vector weights, double scale) {
  N_VInv(weights, mobility_);
  N_VScale(scale, mobility_, mobility_);
  multiply(mobility_, mobility_, mobility_);
  conclude(Form::kOther, scale);
}

void Metric::conclude(Form form, double scale) {
  form_ = form;
  scale_ = scale;
  if (sparse_ != nullptr) sparse_->scales().forget();
  if (fixed_ == nullptr) return;
  const Borrowed held = tools_.space.borrow();
  multiply(fixed_, mobility_, held);
  tools_.space.add(1, mobility_, -1, held, mobility_);
}

// A first step has no state before it, so the slope at its start stands in for one.
Motion Metric::motion(N_Vector work) const {
  const Approach& from = approach_;
  if (from.before != nullptr)
    return {from.x, y_->state(), from.peaks, from.before, from.ratio, true};
  if (from.peaks == nullptr || from.slope == nullptr || !(*from.slope)(from.start, from.x, work))
    return {from.x, y_->state(), from.peaks, from.x};
  tools_.space.add(1, from.x, from.start - y_->time(), work, work);
  return {from.x, y_->state(), from.peaks, work, 1};
}

[[gnu::noinline]] void Metric::weigh() {
  if (form_ == Form::kFaded) {
    if (!std::isnormal(threshold_)) {
      N_VConst(1, mobility_);
    } else {
      tools_.space.standings({approach_.x, y_->state(), approach_.peaks}, mobility_);
      tools_.space.clip_and_square(1 / threshold_, 1, mobility_);
    }
    return conclude(form_);
  }
  const double scale = state_scale();
  tools_.space.weigh_by_motion(motion(mobility_), scale, mobility_);
  conclude(form_, scale);
}

[[gnu::noinline]] void Metric::fit_at_once() {
  N_Vector y = y_->state();
  if (approach_.peaks != nullptr) {
    take(Form::kMotion);
  } else if (unit_free_) {
    make_relative(approach_.x, y);
  } else {
    std::array sums = tools_.space.sizes(approach_.x, y, kReach, mobility_);
    tools_.consensus.share(sums.data(), sums.size());
    tools_.consensus.agree();
    if (!std::isnormal(sums[1] / sums[0])) return flatten();
    tools_.space.clip_and_square(size_rule::kComparable * sums[0] / sums[1], kLinearTail,
                                 mobility_);
    conclude(Form::kOther);
  }
  y_ = nullptr;
}

bool Metric::fit_blocks() {
  const Borrowed work = tools_.space.borrow();
  const Motion found = motion(work);
  const Iterate& y = *std::exchange(y_, nullptr);
  const double scale = state_scale();
  const bool in_one_pass = fixed_ == nullptr && sparse_->blocks_at(y).disjoint();
  if (in_one_pass) {
    sparse_->fit_scales_and_evaluate(found, scale, y, mobility_);
  } else {
    sparse_->fit_scales(found, scale, y, mobility_);
  }
  form_ = sparse_->scales().all_even() ? Form::kFlat : Form::kBlocks;
  scale_ = 1;
  if (fixed_ != nullptr) conclude(Form::kBlocks);
  return in_one_pass;
}

void Metric::flatten() {
  if (source_ == Source::kConstant) return;
  y_ = nullptr;
  form_ = Form::kFlat;
  scale_ = 1;
  if (fixed_ == nullptr) return;
  N_VConst(1, mobility_);
  conclude(Form::kOther);
}

bool Metric::can_flatten() const {
  if (source_ == Source::kConstant || form_ == Form::kFlat) return false;
  const Borrowed excess = tools_.space.borrow();
  N_VConst(-1, excess);
  tools_.space.add(1, excess, 1, mobility_, excess);
  if (fixed_ != nullptr) tools_.space.add(1, excess, 1, fixed_, excess);
  return max_norm(excess) > 0;
}

void Metric::make_relative(N_Vector x, N_Vector y) {
  y_ = nullptr;
  double reach = 1;
  if (approach_.peaks == nullptr && !unit_free_) {
    // A component that passes zero gets the amplitude of an oscillation at the whole state's pace.
    const double square = tools_.consensus.total(tools_.space.dot(y, y));
    reach = std::sqrt(square / tools_.consensus.squared_distance(x, y));
  }
  tools_.space.sizes(x, y, std::isfinite(reach) ? reach : 0, mobility_);
  if (approach_.peaks != nullptr) tools_.space.raise_peaks(approach_.peaks, mobility_);
  const double largest = max_norm(mobility_);
  if (!std::isnormal(largest)) return flatten();
  const double scale = scale_for(largest);
  N_VScale(scale, mobility_, mobility_);
  multiply(mobility_, mobility_, mobility_);
  conclude(Form::kOther, scale);
}

void Metric::ration(N_Vector x, N_Vector y, N_Vector allowances) {
  y_ = nullptr;
  const double scale = state_scale();
  tools_.space.sizes(x, y, kReach, mobility_);
  N_VDiv(mobility_, allowances, mobility_);
  tools_.space.clip_and_square(1, kLinearTail, mobility_);
  for (int k = 0; k < 2; ++k) {
    N_VScale(scale, mobility_, mobility_);
    multiply(allowances, mobility_, mobility_);
  }
  conclude(Form::kOther, scale);
}

}  // namespace arkproj
