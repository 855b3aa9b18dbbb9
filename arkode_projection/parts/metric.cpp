#include "arkode_projection/parts/metric.hpp"

#include <cmath>
#include <utility>

#include "arkode_projection/failure.hpp"
#include "arkode_projection/parts/method_traits.hpp"

namespace arkproj {
namespace {

using size_rule::kLinearTail;
using size_rule::kReach;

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

}  // namespace

Metric::Metric(Toolkit tools, const Options& options, SparseLinearization* sparse)
    : tools_(tools), sparse_(sparse), fixed_(options.fixed_components), source_(Source::kConstant) {
  validate(tools.space, options.weights, fixed_);
  if (options.use_error_weights) {
    source_ = Source::kErrorWeights;
  } else if (options.weights == nullptr && MethodTraits(options).default_direction) {
    source_ = Source::kSizes;
  } else if (options.weights == nullptr && fixed_ == nullptr) {
    return;
  }
  mobility_ = tools.space.make();
  N_VConst(1, mobility_);
  set_weights(options.weights != nullptr ? options.weights : mobility_);
}

double Metric::unit() const {
  return mobility_ == nullptr || follows_sizes() ? 1 : std::sqrt(max_norm(mobility_));
}

void Metric::set_weights(N_Vector weights) {
  N_VInv(weights, mobility_);
  multiply(mobility_, mobility_, mobility_);
  hold_fixed_components();
}

void Metric::hold_fixed_components() {
  flat_ = false;
  if (sparse_ != nullptr) sparse_->scales().forget();
  if (fixed_ == nullptr) return;
  const Borrowed held = tools_.space.borrow();
  multiply(fixed_, mobility_, held);
  tools_.space.add(1, mobility_, -1, held, mobility_);
}

void Metric::weigh_by_sizes() {
  if (size_rule::are_comparable(survey_)) return flatten();
  tools_.space.clip_and_square(size_rule::factor(survey_), kLinearTail, mobility_);
  hold_fixed_components();
}

bool Metric::fit_blocks() {
  const Iterate& y = *std::exchange(y_, nullptr);
  const bool in_one_pass = fixed_ == nullptr && sparse_->blocks_at(y).disjoint();
  if (in_one_pass) {
    sparse_->fit_scales_and_evaluate(x_, y, mobility_);
  } else {
    sparse_->fit_scales(x_, y, mobility_);
  }
  flat_ = sparse_->scales().all_even();
  if (fixed_ != nullptr) hold_fixed_components();
  return in_one_pass;
}

void Metric::flatten() {
  if (constant()) return;
  y_ = nullptr;
  flat_ = fixed_ == nullptr;
  if (flat_) return;
  N_VConst(1, mobility_);
  hold_fixed_components();
}

bool Metric::can_flatten() const {
  if (constant() || flat_) return false;
  const Borrowed excess = tools_.space.borrow();
  N_VAddConst(mobility_, -1, excess);
  if (fixed_ != nullptr) tools_.space.add(1, excess, 1, fixed_, excess);
  return max_norm(excess) > 0;
}

bool Metric::make_relative(N_Vector x, N_Vector y) {
  if (!follows_sizes()) return false;
  y_ = nullptr;
  // A component that passes zero gets the amplitude of an oscillation at the whole state's pace.
  const double square = tools_.consensus.total(tools_.space.dot(y, y));
  const double reach = std::sqrt(square / tools_.consensus.squared_distance(x, y));
  tools_.space.sizes(x, y, std::isfinite(reach) ? reach : 0, mobility_);
  const double largest = max_norm(mobility_);
  if (!std::isnormal(largest)) {
    N_VConst(1, mobility_);
    hold_fixed_components();
    return false;
  }
  tools_.space.clip_and_square(1 / largest, 0, mobility_);
  hold_fixed_components();
  return true;
}

void Metric::ration(N_Vector x, N_Vector y, N_Vector allowances) {
  y_ = nullptr;
  tools_.space.sizes(x, y, kReach, mobility_);
  N_VDiv(mobility_, allowances, mobility_);
  tools_.space.clip_and_square(1, kLinearTail, mobility_);
  multiply(allowances, mobility_, mobility_);
  multiply(allowances, mobility_, mobility_);
  hold_fixed_components();
}

}  // namespace arkproj
