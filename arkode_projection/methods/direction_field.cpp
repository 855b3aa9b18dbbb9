#include "arkode_projection/methods/direction_field.hpp"

#include "arkode_projection/methods/method_rules.hpp"

namespace arkproj {

DirectionField::DirectionField(Problem problem, DirectionChoice choice,
                               DiscreteGradientRule* discrete, bool ends_only)
    : problem_(problem), choice_(std::move(choice)) {
  if (is(choice_, Direction::kDiscreteGradient)) {
    current_ = &discrete->matrix();
    return;
  }
  if (!ends_only) own_ = GradientMatrix::create(problem);
  current_ = own_.get();
  if (is(choice_, Direction::kMidpoint)) midpoint_ = problem.space.make();
  if (is(choice_, Direction::kD)) {
    start_ = GradientMatrix::create(problem);
    end_ = GradientMatrix::create(problem);
  }
}

void DirectionField::call_own(const Step& step, N_Vector z) {
  problem_.consensus.call(Role::kDirection, std::get<UserDirection>(choice_).function, step.start,
                          step.h, step.x, step.y, z, own_->columns());
  for (int m = 0; m < problem_.count(); ++m) {
    problem_.consensus.check_finite(Role::kDirection, own_->columns()[m]);
  }
}

void DirectionField::begin(const Step& step, GradientMatrix* at_predictor) {
  end_is_current_ = false;
  if (const auto* own = std::get_if<UserDirection>(&choice_)) {
    if (!own->uses_z) call_own(step, step.y);
  } else if (is(choice_, Direction::kB)) {
    own_->evaluate(step.start, step.x);
  } else if (is(choice_, Direction::kC)) {
    current_ = at_predictor != nullptr ? at_predictor : own_.get();
    if (at_predictor == nullptr) own_->evaluate(step.end, step.y);
  } else if (start_ && !std::exchange(start_is_current_, false)) {
    start_->evaluate(step.start, step.x);
  }
}

void DirectionField::update_end(const Step& step, N_Vector z) {
  end_->evaluate(step.end, z);
  end_is_current_ = true;
}

void DirectionField::update(const Step& step, N_Vector z) {
  if (const auto* own = std::get_if<UserDirection>(&choice_)) {
    if (own->uses_z) call_own(step, z);
  } else if (is(choice_, Direction::kA)) {
    own_->evaluate(step.end, z);
  } else if (is(choice_, Direction::kMidpoint)) {
    problem_.space.add(0.5, step.x, 0.5, z, midpoint_);
    own_->evaluate(step.start + step.h / 2, midpoint_);
  } else if (end_) {
    update_end(step, z);
    own_->assign_mean(*start_, *end_);
  }
}

void DirectionField::accept() {
  start_.swap(end_);
  start_is_current_ = end_is_current_;
}

}  // namespace arkproj
