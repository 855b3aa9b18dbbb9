#include "arkode_projection/binding/legacy/hidden_start.hpp"

#include "arkode_projection/invariants/tolerances.hpp"

namespace arkproj::legacy {
namespace {

// Stands in for a vector, and takes the second term of any sum that is written to it.
struct SecondTerm {
  explicit SecondTerm(N_Vector target)
      : view{target->content, &operations, target->sunctx}, operations(*target->ops), real(target) {
    operations.nvlinearsum = [](double, N_Vector, double, N_Vector second, N_Vector z) {
      N_VScale(1, second, behind(z));
    };
    operations.nvlinearcombination = [](int, double*, N_Vector* terms, N_Vector z) {
      N_VScale(1, terms[1], behind(z));
      return 0;
    };
    // From degree 4 on, the right-hand side gets to see it.
    operations.nvclone = [](N_Vector z) { return N_VClone(behind(z)); };
  }
  static N_Vector behind(N_Vector z) { return reinterpret_cast<SecondTerm*>(z)->real; }

  _generic_N_Vector view;
  _generic_N_Vector_Ops operations;
  N_Vector real;
};

}  // namespace

// Until the step is complete, the interpolant ends at its start, but takes the current time for it.
// Hermite's has that state as its second term. It adds zero times vectors that may never have been
// set, so the others must not be read.
void read_start(Integrator& integrator, const IntegratorSettings& settings, N_Vector start) {
  SecondTerm second(start);
  integrator.interpolate(integrator.current_time(), settings.lagrange ? start : &second.view);
}

double start_time(const Integrator& integrator, const IntegratorSettings& settings, double t,
                  double first, double second) {
  const double h = settings.step_size;
  if (same_time(t, first + h, h)) return first;
  if (same_time(t, second + h, h)) return second;
  const double planned = integrator.current_step();
  return t - (same_time(planned, h, 0) ? planned : h);
}

}  // namespace arkproj::legacy
