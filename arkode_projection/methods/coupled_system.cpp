#include "arkode_projection/methods/coupled_system.hpp"

#include <nvector/nvector_serial.h>

#include <cmath>

#include "arkode_projection/failure.hpp"
#include "kinsol_adapters/stacked_vector.hpp"

namespace arkproj {

CoupledSystem::CoupledSystem(Problem problem, StepEquation& equation, IncrementRule& increment)
    : problem_(problem),
      equation_(equation),
      increment_(increment),
      stages_(increment.stage_count()),
      multipliers_(equation.multiplier_count()) {}

Vector CoupledSystem::make_unknowns() const {
  std::vector<N_Vector> models(1 + stages_, problem_.space.scratch());
  Vector multipliers;
  if (multipliers_ > 0) {
    multipliers = Vector(N_VNew_Serial(multipliers_, problem_.context));
    models.push_back(multipliers);
  }
  return kinsol_adapters::make_stacked_vector(models, problem_.context);
}

Unknowns CoupledSystem::parts_of(N_Vector stacked) const {
  const std::vector<Vector>& blocks = kinsol_adapters::blocks_of(stacked);
  return {blocks.front(), blocks.data() + 1, multipliers_ > 0 ? NV_DATA_S(blocks.back()) : nullptr};
}

void CoupledSystem::begin(const Step& step, N_Vector guess, N_Vector z, double tolerance,
                          double noise) {
  step_ = &step;
  guess_ = guess;
  z_ = z;
  inverse_tolerance_ = 1 / tolerance;
  noise_level_ = std::max(kStallSlack, noise / tolerance);
}

void CoupledSystem::start(N_Vector u) {
  const Unknowns parts = parts_of(u);
  problem_.space.copy(guess_, parts.z);
  increment_.guess_stages(*step_, guess_, parts.stages);
  for (int m = 0; m < multipliers_; ++m) parts.multipliers[m] = 0;
}

double CoupledSystem::residual(N_Vector u, N_Vector f) {
  VectorSpace& space = problem_.space;
  const Unknowns unknowns = parts_of(u);
  const Unknowns residuals = parts_of(f);
  if (!std::isfinite(problem_.consensus.total(space.copy_and_square(unknowns.z, z_)))) {
    return std::numeric_limits<double>::infinity();
  }
  const double invariant_error = equation_.evaluate(*step_, unknowns, residuals);
  double square = space.dot(residuals.z, residuals.z);
  for (int i = 0; i < stages_; ++i) square += space.dot(residuals.stages[i], residuals.stages[i]);
  square = problem_.consensus.total(square);
  // The output of every other callback has been checked.
  if (std::isnan(square)) {
    fail(ARKPROJ_NOT_FINITE,
         "the gradient function gave NaN or infinity, or the directions are singular");
  }
  return std::max(invariant_error, std::sqrt(square) * inverse_tolerance_);
}

void CoupledSystem::correct(N_Vector f, N_Vector u) {
  const Unknowns unknowns = parts_of(u);
  const Unknowns residuals = parts_of(f);
  problem_.space.add(1, unknowns.z, -1, residuals.z, unknowns.z);
  for (int i = 0; i < stages_; ++i) {
    problem_.space.add(1, unknowns.stages[i], -1, residuals.stages[i], unknowns.stages[i]);
  }
  for (int m = 0; m < multipliers_; ++m) unknowns.multipliers[m] -= residuals.multipliers[m];
}

}  // namespace arkproj
