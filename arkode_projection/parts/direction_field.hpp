#pragma once

#include <memory>

#include "arkode_projection/invariants/linearization.hpp"
#include "arkode_projection/parts/discrete_gradient.hpp"
#include "arkode_projection/parts/step.hpp"

namespace arkproj {

// The directions A(x, y, z). Where they are gradients that the linearization holds, those serve.
class DirectionField {
 public:
  enum class Use {
    kOwnMatrix,
    kLinearization,  // for directions that ignore z: they take the place of its gradients
    kEndsOnly,       // for direction d, if nobody needs the mean
    kAtEndTime       // like kOwnMatrix, but all gradients are taken at the step's end time
  };

  // `discrete` may be null unless it is the direction.
  DirectionField(Toolkit tools, Linearization& linearization, DirectionChoice choice,
                 DiscreteGradientRule* discrete, Use use);

  // For directions that ignore z: the state whose gradients they are, or stand for.
  const Iterate& anchor(const Step& step) const;
  bool is_gradient_at_predictor() const;
  // Whether A(x, z) = A(z, x).
  bool symmetric() const;

  // Call once a step. It evaluates what does not depend on z.
  void begin(const Step& step);
  GradientMatrix& at(const Step& step, const Iterate& z);
  // G(x) and G(z), for direction d.
  GradientMatrix& at_start() { return *start_; }
  GradientMatrix& at_end(const Iterate& z) { return gradients(z.time(), z, end_.get()); }

 private:
  double time_of(const Step& step, double t) const {
    return use_ == Use::kAtEndTime ? step.end() : t;
  }
  GradientMatrix& gradients(double t, const Iterate& point, GradientMatrix* storage);
  GradientMatrix& call_users(const Step& step, N_Vector z);
  GradientMatrix& evaluate(const Step& step, const Iterate& z);

  Toolkit tools_;
  Linearization& linearization_;
  DirectionChoice choice_;
  DiscreteGradientRule* discrete_;
  Use use_;
  bool depends_on_z_;
  std::unique_ptr<GradientMatrix> own_, start_, end_;
  Vector midpoint_;
  GradientMatrix* current_ = nullptr;
  long stamp_ = 0;  // of the z that current_ belongs to
};

}  // namespace arkproj
