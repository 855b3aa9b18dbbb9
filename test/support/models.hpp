// Small problems with known solutions, and a list of the methods.
#pragma once

#include <string>

#include "test/support/simulation.hpp"

namespace support {

inline double* data(N_Vector v) { return N_VGetArrayPointer(v); }

// x' = -y, y' = x, I = x^2 + y^2.
Model circle(double radius = 1);
State on_circle(double t, double radius = 1);
Model kepler(const std::vector<int>& integrals, double eccentricity = 0.6);
// From Kepler's equation.
State kepler_solution(double t, double eccentricity);
// I = p^2 / 2 + offset - cos(q).
Model pendulum(const State& start, double offset = 0);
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
