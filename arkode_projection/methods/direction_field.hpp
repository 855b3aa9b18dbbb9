#pragma once

#include <memory>

#include "arkode_projection/invariants/gradient_matrix.hpp"
#include "arkode_projection/methods/discrete_gradient.hpp"
#include "arkode_projection/methods/step.hpp"

namespace arkproj {

// The directions A(x, y, z) of a method in which z is unknown.
class DirectionField {
 public:
  // `discrete` may be null unless it is the direction. Its owner evaluates it. With
  // `ends_only`, direction d has no matrix() and no update().
  DirectionField(Problem problem, DirectionChoice choice, DiscreteGradientRule* discrete,
                 bool ends_only = false);

  // `at_predictor` is G(y) if that is at hand and stays so during the step, else null.
  void begin(const Step& step, GradientMatrix* at_predictor);
  // For direction d, this evaluates end() alone; update() forms the mean too.
  void update_end(const Step& step, N_Vector z);
  void update(const Step& step, N_Vector z);

  bool is_users() const { return std::holds_alternative<UserDirection>(choice_); }
  GradientMatrix& matrix() { return *current_; }
  // G(x) and G(z), for direction d.
  GradientMatrix& start() { return *start_; }
  GradientMatrix& end() { return *end_; }

  // G(z) becomes the next step's G(x).
  void accept();
  void restart() { start_is_current_ = false; }

 private:
  void call_own(const Step& step, N_Vector z);

  Problem problem_;
  DirectionChoice choice_;
  std::unique_ptr<GradientMatrix> own_, start_, end_;
  GradientMatrix* current_ = nullptr;
  Vector midpoint_;
  bool start_is_current_ = false;
  bool end_is_current_ = false;
};

}  // namespace arkproj
