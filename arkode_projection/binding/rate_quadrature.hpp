#pragma once

#include <optional>

#include "arkode_projection/binding/settings_reader.hpp"
#include "arkode_projection/run/run.hpp"

namespace arkproj {

// Feeds a run the rates within a step. In ERKStep and ARKStep they are those at the stages, with
// the table's own weights: the targets then move as if they were unknowns of the ODE.
class RateQuadrature {
 public:
  RateQuadrature(const Integrator& integrator, SettingsReader& reader)
      : integrator_(integrator), reader_(reader) {}

  void take_stage(RateIntegral& rates, double t, N_Vector y);
  // For the step that has ended at y.
  void finish(Run& run, double t, N_Vector y);
  // Within the last step, along the interpolant. They last until the next call.
  const double* targets_at(Run& run, double t);
  void restart() {
    attempt_.reset();
    order_.reset();
  }

 private:
  void follow_attempt(RateIntegral& rates);
  int order();

  const Integrator& integrator_;
  SettingsReader& reader_;
  std::optional<int> order_;
  std::vector<double> targets_;

  // For the attempt in progress.
  std::optional<long> attempt_;
  ARKodeButcherTable table_ = nullptr;
  bool first_stage_is_hidden_ = false;
  int next_stage_ = 0;
  // A stage of an attempt that ARKODE rejects may lie anywhere.
  std::optional<Error> refusal_;
};

}  // namespace arkproj
