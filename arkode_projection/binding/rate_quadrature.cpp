#include "arkode_projection/binding/rate_quadrature.hpp"

#include <utility>

#include "arkode_projection/binding/last_stage.hpp"
#include "arkode_projection/failure.hpp"

namespace arkproj {

void RateQuadrature::follow_attempt(RateIntegral& rates) {
  const long attempt = integrator_.attempt_count();
  if (std::exchange(attempt_, attempt) == attempt) return;
  // The hook gets the times of the implicit table.
  const Integrator::Tables tables = integrator_.tables();
  table_ = tables.implicit_table != nullptr ? tables.implicit_table : tables.explicit_table;
  first_stage_is_hidden_ = integrator_.hides_explicit_first_stage() && table_->A[0][0] == 0;
  next_stage_ = first_stage_is_hidden_ ? 1 : 0;
  refusal_.reset();
  rates.clear();
}

void RateQuadrature::take_stage(RateIntegral& rates, double t, N_Vector y) {
  follow_attempt(rates);
  const int stage = next_stage_++;
  if (refusal_ || stage >= table_->stages || table_->b[stage] == 0) return;
  try {
    rates.add(table_->b[stage], t, y);
  } catch (const Error& error) {
    if (!error.recoverable()) throw;
    refusal_ = error;
  }
}

int RateQuadrature::order() {
  if (!order_) {
    const Stepper stepper = integrator_.stepper();
    const bool printed = stepper == Stepper::kLsrkStep || stepper == Stepper::kSplittingStep;
    order_ = printed ? reader_.read(integrator_).order : integrator_.order();
  }
  return *order_;
}

void RateQuadrature::finish(Run& run, double t, N_Vector y) {
  RateIntegral& rates = *run.rates();
  const History& history = run.history();
  if (!integrator_.is_runge_kutta())
    return rates.take_ends(order(), history.time(), history.state(), t, y);
  follow_attempt(rates);
  attempt_.reset();
  if (refusal_) throw Error(*refusal_);
  const int last = table_->stages - 1;
  if (first_stage_is_hidden_ && table_->b[0] != 0)
    rates.add(table_->b[0], history.time(), history.state());
  if (next_stage_ == table_->stages) return;
  // From 7.7 on, a last stage that is the result may go to another hook.
  if (next_stage_ != last || !ends_on_last_stage(table_)) {
    fail(ARKPROJ_OUT_OF_SYNC,
         "the rate function missed the step's stages: a post-stage function has replaced the "
         "projection's hook. Give it to ARKProjSetPostStageFn");
  }
  if (table_->b[last] != 0) rates.add(table_->b[last], t, y);
}

const double* RateQuadrature::targets_at(Run& run, double t) {
  RateIntegral& rates = *run.rates();
  const double end = run.history().time();
  const Borrowed point = run.workspace().whole().borrow();
  rates.clear();
  for (const auto& [node, weight] : rates.nodes()) {
    integrator_.interpolate(end + node * (t - end), point);
    rates.add(weight, end + node * (t - end), point);
  }
  return rates.advance(run.history().targets(), t - end, targets_);
}

}  // namespace arkproj
