// Before 7.7, ARKODE does not tell where the step in progress began.
#pragma once

#include "arkode_projection/binding/settings_reader.hpp"
#include "arkode_projection/solve/schedule.hpp"

namespace arkproj::legacy {

// Finding out takes some microseconds, so for a short state it is done only now and then. These go
// on counting from one integrator to the next, so that short runs do not each pay for the first
// looks. The longest gap is a prime, which falls out of step with whatever is done regularly.
struct Looks {
  Schedule routine{1, 1, 2039};
  Schedule after_a_jump{1, 1, 2039};
};

inline bool can_see_start(const IntegratorSettings& settings) {
  return settings.lagrange || settings.hermite_degree;
}

// For the first step after a restart.
void read_start(Integrator& integrator, const IntegratorSettings& settings, N_Vector start);

// For the step that ends at t. It is exact if it is one of the two candidates.
double start_time(const Integrator& integrator, const IntegratorSettings& settings, double t,
                  double first, double second);

}  // namespace arkproj::legacy
