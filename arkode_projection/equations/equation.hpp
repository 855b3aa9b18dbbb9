#pragma once

#include <memory>

#include "arkode_projection/parts/geometry.hpp"
#include "arkode_projection/parts/step.hpp"

namespace arkproj {

struct Residual {
  double invariants = 0;  // in tolerances, of those that take part
  double state = 0;       // the 2-norm of the equations for z and the stages
};

struct Solution {
  // Whether the invariants hold all along the step, so that outputs can be projected.
  bool conservative = true;
  // Of z against the result of the increment alone.
  double squared_correction = 0;
};

// The equation of one method, as F(u) = 0. It has no loop, no tolerance and no retry.
// A solve calls its functions in the order in which they stand here.
class Equation {
 public:
  static std::unique_ptr<Equation> create(Geometry& geometry, const Options& options);
  virtual ~Equation() = default;

  virtual Vector make_unknowns() const = 0;
  // Whether the linearization alone gives the Jacobian, with gradients at the integrator's result.
  virtual bool follows_predictor_gradients() const { return false; }

  // Where to linearize.
  virtual const Iterate& anchor(const Step& /*step*/, const Iterate& guess) const { return guess; }
  // The arguments must live until the conclusion. z is moved to each trial state.
  virtual void begin(const Step& step, const Iterate& guess, Iterate& z) = 0;
  // The linearization is factored for G. This adapts it to the directions at the guess.
  virtual void factor() = 0;

  // The first two work with u and f = F(u), which need not be written before expose.
  // Evaluates at the guess.
  virtual Residual start(N_Vector u, N_Vector f) = 0;
  // Goes on to u - J^-1 f, where J is the approximate Jacobian. It throws where F is not defined.
  virtual Residual update(N_Vector u, N_Vector f) = 0;
  virtual void expose(N_Vector /*u*/, N_Vector /*f*/) {}
  // Sets f = F(u) for any u. It throws where F is not defined.
  virtual Residual evaluate(N_Vector u, N_Vector f) = 0;
  // x = J^-1 b.
  virtual void solve_linear(N_Vector b, N_Vector x) = 0;
  // Brings J up to date with the last evaluation.
  virtual void refresh_jacobian() {}

  // Leaves z at the last evaluation, and the goal at what the invariants should be there.
  virtual Solution conclude() = 0;
};

// One file defines each of these.
std::unique_ptr<Equation> make_fixed_direction(Geometry& geometry, const Options& options);
std::unique_ptr<Equation> make_symmetric(Geometry& geometry, const Options& options);
std::unique_ptr<Equation> make_oblique(Geometry& geometry, const Options& options);
std::unique_ptr<Equation> make_general(Geometry& geometry, const Options& options);
std::unique_ptr<Equation> make_operator(Geometry& geometry, const Options& options);
std::unique_ptr<Equation> make_bare(Geometry& geometry, const Options& options);

}  // namespace arkproj
