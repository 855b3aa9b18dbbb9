#include "arkode_projection/binding/final_stage.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "arkode_projection/failure.hpp"
#include "arkode_projection/invariants/tolerances.hpp"

namespace arkproj {
namespace {

// ARKODE's test for a coefficient that is zero.
bool vanishes(double value) { return std::abs(value) <= 100 * kEpsilon; }

// A stiffly accurate coupling ends on a stage that only repeats the one before. No hook sees it.
bool is_skipped(MRIStepCoupling coupling, int stage) {
  if (Integrator::kVersion < 702 || !vanishes(coupling->c[stage] - coupling->c[stage - 1]))
    return false;
  for (double*** matrices : {coupling->W, coupling->G}) {
    for (int k = 0; matrices != nullptr && k < coupling->nmat; ++k) {
      const double* row = matrices[k][stage];
      if (!std::all_of(row, row + coupling->stages, vanishes)) return false;
    }
  }
  return true;
}

}  // namespace

void FinalStage::take_hooks() {
  integrator_.set_hook(HookKind::kStage, hooks_);
  holds_last_stage_hook_ = false;
  initial_step_ = 0;
  anticipate_fixed_steps();
}

void FinalStage::anticipate_fixed_steps() {
  if (!Integrator::kLastStageHasOwnHook || holds_last_stage_hook_) return;
  if (steps_are_fixed()) take_last_stage_hook();
}

// An adaptive run does without it, and so leaves the application's in place.
void FinalStage::take_last_stage_hook() {
  if (!Integrator::kLastStageHasOwnHook || std::exchange(holds_last_stage_hook_, true)) return;
  integrator_.set_hook(HookKind::kLastStage, hooks_);
}

void FinalStage::release_hooks() {
  integrator_.set_hook(HookKind::kStage, {});
  if (std::exchange(holds_last_stage_hook_, false)) integrator_.set_hook(HookKind::kLastStage, {});
}

void FinalStage::restart(N_Vector model) {
  planned_ = arrived_ = false;
  if (Integrator::kVersion < 702) return;
  if (estimate_ == nullptr || N_VGetLength(estimate_) != N_VGetLength(model))
    estimate_ = kinsol_adapters::Vector(N_VClone(model));
}

// SetFixedStep zeroes the initial step, so the text is read again only after that has changed.
bool FinalStage::steps_are_fixed() {
  const double initial_step = integrator_.initial_step();
  if (std::exchange(initial_step_, initial_step) != initial_step || initial_step == 0)
    fixed_ = reader_.read_parameters(integrator_).fixed_step;
  return fixed_;
}

void FinalStage::plan() {
  planned_ = true;
  arrived_ = false;
  calls_left_ = 0;
  const bool embedded = integrator_.error_estimate(estimate_);
  if (!embedded) fixed_ = true;
  // An adaptive MRIStep resets its inner integrator at every step.
  if (embedded && !steps_are_fixed()) return;

  const CouplingFamily family = integrator_.coupling_family();
  if (embedded && family == CouplingFamily::kStageRestart) {
    fail(ARKPROJ_UNSUPPORTED,
         "with fixed steps and accumulated error, an MRI-SR coupling leaves its inner integrator "
         "at the embedded solution; choose another coupling, or drop one of the two");
  }
  MRIStepCoupling coupling = integrator_.coupling();
  const auto skipped = [&](int stage) {
    return family == CouplingFamily::kGark && is_skipped(coupling, stage);
  };
  if (Integrator::kLastStageHasOwnHook && !skipped(coupling->stages - 1)) {
    take_last_stage_hook();
    final_hook_ = HookKind::kLastStage;
    calls_left_ = 1;
    return;
  }
  final_hook_ = HookKind::kStage;
  calls_left_ = embedded && family == CouplingFamily::kMerk ? 1 : 0;
  for (int stage = 1; stage < coupling->stages; ++stage) calls_left_ += skipped(stage) ? 0 : 1;
}

bool FinalStage::arrives(HookKind kind) {
  const long attempt = integrator_.attempt_count();
  if (std::exchange(attempt_, attempt) != attempt || !planned_) plan();
  if (kind != final_hook_ || --calls_left_ != 0) return false;
  arrived_ = true;
  return true;
}

bool FinalStage::was_awaited() const {
  return planned_ ? fixed_ : !Integrator::kLastStageHasOwnHook || holds_last_stage_hook_;
}

void FinalStage::finish_step(bool fixed) {
  if (fixed && !arrived_) take_last_stage_hook();
  fixed_ = fixed;
  planned_ = arrived_ = false;
}

}  // namespace arkproj
