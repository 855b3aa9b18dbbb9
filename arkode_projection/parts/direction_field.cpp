#include "arkode_projection/parts/direction_field.hpp"

#include "arkode_projection/parts/method_traits.hpp"

namespace arkproj {

DirectionField::DirectionField(Toolkit tools, Linearization& linearization, DirectionChoice choice,
                               DiscreteGradientRule* discrete, Use use)
    : tools_(tools),
      linearization_(linearization),
      choice_(std::move(choice)),
      discrete_(discrete),
      use_(use),
      depends_on_z_(depends_on_z(choice_)) {
  if (use == Use::kLinearization || is(choice_, Direction::kDiscreteGradient)) return;
  if (use != Use::kEndsOnly) own_ = GradientMatrix::create(tools);
  if (is(choice_, Direction::kMidpoint)) midpoint_ = tools.space.make();
  if (is(choice_, Direction::kD)) {
    start_ = GradientMatrix::create(tools);
    end_ = GradientMatrix::create(tools);
  }
}

const Iterate& DirectionField::anchor(const Step& step) const {
  return is(choice_, Direction::kB) ? step.x : step.y;
}

bool DirectionField::is_gradient_at_predictor() const { return is(choice_, Direction::kC); }

bool DirectionField::symmetric() const {
  return is(choice_, Direction::kD) || is(choice_, Direction::kMidpoint) ||
         is(choice_, Direction::kDiscreteGradient);
}

GradientMatrix& DirectionField::gradients(double t, const Iterate& point, GradientMatrix* storage) {
  GradientMatrix& shared = linearization_.gradients();
  return storage == nullptr || shared.is_at(t, point) ? shared : storage->evaluate(t, point);
}

GradientMatrix& DirectionField::call_users(const Step& step, N_Vector z) {
  GradientMatrix& matrix = own_ ? *own_ : linearization_.gradients();
  N_Vector* columns = matrix.overwrite();
  tools_.consensus.call(Role::kDirection, std::get<UserDirection>(choice_).function, step.start(),
                        step.h, step.x.state(), step.y.state(), z, columns);
  for (int m = 0; m < tools_.count(); ++m)
    tools_.consensus.check_finite(Role::kDirection, columns[m]);
  if (!own_) linearization_.measure_directions();
  return matrix;
}

void DirectionField::begin(const Step& step) {
  stamp_ = 0;
  if (start_) {
    const double t = time_of(step, step.start());
    // The last step's G(z) is this one's G(x).
    if (end_->is_at(t, step.x)) start_.swap(end_);
    start_->evaluate(t, step.x);
  }
  if (depends_on_z_) return;
  current_ = std::holds_alternative<UserDirection>(choice_)
                 ? &call_users(step, step.y.state())
                 : &gradients(time_of(step, anchor(step).time()), anchor(step), own_.get());
}

GradientMatrix& DirectionField::at(const Step& step, const Iterate& z) {
  if (depends_on_z_ && stamp_ != z.stamp()) {
    stamp_ = 0;
    current_ = &evaluate(step, z);
    stamp_ = z.stamp();
  }
  return *current_;
}

GradientMatrix& DirectionField::evaluate(const Step& step, const Iterate& z) {
  if (std::holds_alternative<UserDirection>(choice_)) return call_users(step, z.state());
  switch (std::get<Direction>(choice_)) {
    case Direction::kA:
      return gradients(z.time(), z, own_.get());
    case Direction::kD:
      own_->assign_mean(at_start(), at_end(z));
      return *own_;
    case Direction::kMidpoint:
      tools_.space.add(0.5, step.x.state(), 0.5, z.state(), midpoint_);
      own_->evaluate(time_of(step, step.start() + step.h / 2), midpoint_);
      return *own_;
    default:
      return discrete_->evaluate(z);
  }
}

}  // namespace arkproj
