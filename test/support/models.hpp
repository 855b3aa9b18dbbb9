// Small problems with known solutions, and a list of the methods.
#pragma once

#include <random>
#include <string>

#include "test/support/simulation.hpp"

namespace support {

inline double* data(N_Vector v) { return N_VGetArrayPointer(v); }

// Uniform, and the same with every standard library.
inline double draw(std::mt19937& random, double from, double to) {
  return from + (to - from) * std::ldexp(static_cast<double>(random()), -32);
}

// x' = -y, y' = x, I = x^2 + y^2.
Model circle(double radius = 1);
State on_circle(double t, double radius = 1);
Model kepler(const std::vector<int>& integrals, double eccentricity = 0.6);
// From Kepler's equation.
State kepler_solution(double t, double eccentricity);
// I = p^2 / 2 + offset - cos(q).
Model pendulum(const State& start, double offset = 0);
// From (1, 0), with a friction that its invariant does not know of.
Model damped_pendulum(double friction);
// q'' = -k q from (1, 0), with its energy. At this time, k jumps from 1 to `stiffness`.
Model stiffening_spring(double time, double stiffness);
// x' = x (1 - y), y' = y (x - 1). The invariant is NaN outside the first quadrant.
Model lotka_volterra();
Model solar_system();
Model chain(long links, SUNContext context);

Model without_gradients(Model model);

struct NamedOptions {
  std::string name;
  arkproj::Options options;
};

// One of each kind of method that needs no element access, for a model with this many invariants.
std::vector<NamedOptions> every_method(const Model& model);
arkproj::Options options_for(const std::string& name, const Model& model);

}  // namespace support
