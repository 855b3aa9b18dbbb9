#pragma once

#include "arkode_projection/equations/equation.hpp"
#include "arkode_projection/parts/discrete_gradient.hpp"
#include "arkode_projection/parts/increment_rule.hpp"
#include "arkode_projection/parts/method_traits.hpp"

namespace arkproj {

// The parts of the unknowns, or of their residual. The multipliers are scaled to the state's units.
struct Unknowns {
  N_Vector z;
  const Vector* stages;
  double* multipliers;
};

// An equation in which z itself is unknown, as F(u) = u - Phi(u) on a stacked vector (z, stages,
// multipliers). Phi is preconditioned already, so the approximate Jacobian is the identity.
class StateEquation : public Equation {
 public:
  Vector make_unknowns() const final;
  void begin(const Step& step, const Iterate& guess, Iterate& z) final;
  void factor() final;
  Residual start(N_Vector u, N_Vector f) final;
  Residual evaluate(N_Vector u, N_Vector f) final;
  Residual update(N_Vector u, N_Vector f) final;
  void solve_linear(N_Vector b, N_Vector x) final { N_VScale(1, b, x); }
  Solution conclude() final;

 protected:
  StateEquation(Geometry& geometry, const Options& options);

  // Evaluates what does not depend on z.
  virtual void prepare(const Step& /*step*/) {}
  virtual void factor_at(const Step& /*step*/, const Iterate& /*guess*/) {}
  // Sets f = u - Phi(u), where z stands at u.z. Returns Residual::invariants.
  virtual double residual(const Step& step, Iterate& z, const Unknowns& u, const Unknowns& f) = 0;
  // Returns Solution::conservative.
  virtual bool finish(const Step& /*step*/, Iterate& /*z*/) { return true; }

  // Returns from + h * increment. What z adds to that is this share of the step's correction.
  N_Vector advance(const Step& step, N_Vector from, N_Vector to, const Unknowns& u,
                   const Unknowns& f, double share = 1) {
    share_after_ = share;
    return advanced_ = increment_->advance(step, from, to, u.stages, f.stages);
  }
  // For one invariant: what the residual of z does to it, in tolerances.
  double effect_on_invariant(N_Vector residual);

  Toolkit tools;
  LevelSet& level;
  Linearization& linearization;
  const Metric& metric;
  std::unique_ptr<IncrementRule> increment_;
  std::unique_ptr<DiscreteGradientRule> discrete_;  // null unless the method uses one

 private:
  Unknowns parts_of(N_Vector stacked) const;
  Residual measure(const Unknowns& u, const Unknowns& f);

  MethodTraits traits_;
  int stages_;
  int multipliers_;
  const Step* step_ = nullptr;
  const Iterate* guess_ = nullptr;
  Iterate* z_ = nullptr;
  N_Vector advanced_ = nullptr;  // null if the method corrects nothing
  double share_after_ = 1;
};

}  // namespace arkproj
