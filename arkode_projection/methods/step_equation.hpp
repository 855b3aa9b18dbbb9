#pragma once

#include <memory>

#include "arkode_projection/methods/discrete_gradient.hpp"
#include "arkode_projection/methods/increment_rule.hpp"
#include "arkode_projection/methods/manifold.hpp"
#include "arkode_projection/methods/step.hpp"

namespace arkproj {

// The parts of the unknowns, or of their residual. The multipliers are scaled to the state's units.
struct Unknowns {
  N_Vector z;
  const Vector* stages;
  double* multipliers;
};

// The equation of a method in which z is unknown, written as u = Phi(u).
class StepEquation {
 public:
  struct Parts {
    Problem problem;
    Manifold& manifold;
    IncrementRule& increment;
    DiscreteGradientRule* discrete;  // null unless the method uses one
  };

  static std::unique_ptr<StepEquation> create(Parts parts, const Options& options);
  virtual ~StepEquation() = default;

  virtual int multiplier_count() const { return 0; }
  // The Manifold is linearised at the guess and factored; it may be measured there too. The next
  // evaluation is at the guess, with zero multipliers.
  virtual void begin(const Step& /*step*/, N_Vector /*guess*/, bool /*measured*/) {}
  // Sets f = u - Phi(u). Returns how far the invariants are from holding, in tolerances.
  virtual double evaluate(const Step& step, const Unknowns& u, const Unknowns& f) = 0;
  // After the solve: sets the Manifold's goal to what the invariants should be at z, measures
  // them, and returns whether they are conserved.
  virtual bool conclude(const Step& step, N_Vector z);
  virtual void get_multipliers(double* multipliers) const;
  virtual void accept() {}
  virtual void restart() {}

 protected:
  explicit StepEquation(Parts parts);

  Problem problem_;
  Manifold& manifold_;
  IncrementRule& increment_;
  DiscreteGradientRule* discrete_;
};

}  // namespace arkproj
