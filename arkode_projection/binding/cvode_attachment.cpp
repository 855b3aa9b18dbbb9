#include "arkode_projection/binding/cvode_attachment.hpp"

#include <cvode/cvode.h>

#include <array>
#include <utility>

#include "arkode_projection/binding/scoped_value.hpp"

namespace arkproj {
namespace {

[[gnu::noinline]] int dispatch(double t, N_Vector y, N_Vector correction, N_Vector error,
                               void* user_data, std::size_t index) {
  auto* attachment = dynamic_cast<CvodeAttachment*>(HookSlot::target(index));
  if (attachment != nullptr && attachment->is_called_at(t))
    return attachment->project(t, y, correction, error, user_data);
  N_VConst(0, correction);
  return 0;
}

template <std::size_t Index>
int hook(double t, N_Vector y, N_Vector correction, double /*tolerance*/, N_Vector error,
         void* user_data) {
  return dispatch(t, y, correction, error, user_data, Index);
}

template <std::size_t... Indices>
constexpr std::array<CVProjFn, sizeof...(Indices)> make_hooks(
    std::index_sequence<Indices...> /*indices*/) {
  return {hook<Indices>...};
}

constexpr auto kHooks = make_hooks(std::make_index_sequence<HookSlot::kCapacity>());

void require_cvode(int flag, const char* action) {
  if (flag < 0) fail(ARKPROJ_ILL_INPUT, "CVODE could not ", action, " (flag ", flag, ")");
}

template <class Value>
Value get(int (*getter)(void*, Value*), void* memory) {
  Value value{};
  getter(memory, &value);
  return value;
}

}  // namespace

CvodeAttachment::CvodeAttachment(void* memory, std::shared_ptr<Run> run, ProjectorStatus& status,
                                 double t0, bool moved, const Options& options)
    : Binding(std::move(run), status, options), memory_(memory), slot_(*this, memory, nullptr) {
  const int flag = CVodeSetProjFn(memory_, kHooks[slot_.index()]);
  require(flag != CV_ILL_INPUT, "CVODE can project only its BDF method; create it with CV_BDF");
  require_cvode(flag, "take the projection function");
  // An earlier detach has left it at 0.
  require_cvode(CVodeSetProjFrequency(memory_, 1), "take the projection function");
  if (moved || t0 != get(CVodeGetCurrentTime, memory_))
    require_cvode(CVodeReInit(memory_, t0, run_->proposal().z.state()), "restart");
  run_->commit(Change::kFirstStart, t0);
}

void* CvodeAttachment::validate(void* memory, double t0) {
  require(memory != nullptr, "the integrator (cvode_mem) is null");
  require_start_time(t0, get(CVodeGetCurrentTime, memory), get(CVodeGetNumSteps, memory));
  return get(CVodeGetUserData, memory);
}

void CvodeAttachment::validate(const Options& options) {
  require(!MethodTraits(options).replaces_step,
          "this method replaces the integrator's step, which needs ARKODE and fixed steps");
  require(!options.rates, "a rate function needs an ARKODE integrator");
  require(!options.post_step && !options.post_stage,
          "CVODE has no post-step or post-stage functions; remove them");
}

N_Vector CvodeAttachment::error_weights(N_Vector weights) {
  require_cvode(CVodeGetErrWeights(memory_, weights), "give its error weights");
  return weights;
}

// Nothing tells this integrator from a new one at its address, so the newcomer wins.
bool CvodeAttachment::yield_address(const Integrator* /*arkode*/) { return displaced_ = true; }

// An integrator whose projection was freed still calls the function that is now ours.
bool CvodeAttachment::is_called_at(double t) const {
  return !displaced_ && (!slot_.recycled() ||
                         (t == get(CVodeGetCurrentTime, memory_) && t != run_->history().time()));
}

// A ReInit wipes the count that would tell: it zeroes the evaluations at once, and the projections
// before the next step. The attempt then stands, unless CVODE is back where that began.
void CvodeAttachment::confirm_attempt(double now) {
  if (!attempt_) return;
  const double start = run_->history().time();
  const bool wiped =
      get(CVodeGetNumRhsEvals, memory_) == 0 || get(CVodeGetNumProjEvals, memory_) == 0;
  const bool rejected = wiped ? same_time(now, start, attempt_->end - start)
                              : get(CVodeGetNumSteps, memory_) == attempt_->earlier_steps;
  if (!rejected) run_->commit(Change::kStep, attempt_->end);
  attempt_.reset();
}

void* CvodeAttachment::catch_up() {
  require_integrator();
  confirm_attempt(get(CVodeGetCurrentTime, memory_));
  return get(CVodeGetUserData, memory_);
}

void CvodeAttachment::require_in_step() {
  const bool restarted = run_->history().stepped() && get(CVodeGetNumSteps, memory_) == 0;
  if (restarted || get(CVodeGetCurrentTime, memory_) != run_->history().time()) fail_out_of_step();
}

void CvodeAttachment::detach() {
  if (displaced_) return;
  confirm_attempt(get(CVodeGetCurrentTime, memory_));
  require_cvode(CVodeSetProjFrequency(memory_, 0), "drop the projection function");
}

void CvodeAttachment::reset(double t) {
  require_cvode(CVodeReInit(memory_, t, run_->proposal().z.state()), "restart");
  run_->commit(Change::kRestart, t);
}

// A first step has order 1, and its prediction is the start plus h times the slope. So the start is
// known only to the round-off of that sum, at the largest h that CVODE has tried.
void CvodeAttachment::follow_restart(double t, N_Vector work) {
  const double h = get(CVodeGetCurrentStep, memory_);
  const Borrowed start = run_->workspace().whole().borrow();
  const Borrowed sizes = run_->workspace().whole().borrow();
  require_cvode(CVodeGetDky(memory_, t, 0, start), "interpolate");
  require_cvode(CVodeGetDky(memory_, t, 1, work), "interpolate");
  N_VLinearSum(1, start, -h, work, start);
  N_VAbs(work, work);
  N_VAbs(start, sizes);
  N_VLinearSum(1, sizes, std::abs(get(CVodeGetActualInitStep, memory_)), work, sizes);

  const double last = run_->history().time();
  const double time = same_time(t, last + h, h) ? last : t - h;
  if (run_->follow(time, start, false, sizes)) return;
  if (!options_.follow_restarts) fail_out_of_step();
  run_->follow(time, start, true);
}

// CVODE tests the projected error estimate. So its tolerances do not bound a defect, and its own
// test catches a correction that spoils a component.
void CvodeAttachment::propose(double t, N_Vector correction, N_Vector error) {
  const Borrowed weights = run_->workspace().whole().borrow();
  Origin origin;
  origin.known = origin.implicit = origin.keeps_linear_invariants = true;
  origin.tests_projected_error = origin.can_retry = true;
  origin.error_weights = error_weights(weights);
  origin.error_estimate = error;
  // The y that CVODE passes lacks what its own sign constraints have changed.
  N_Vector y = correction;
  require_cvode(CVodeGetEstLocalErrors(memory_, y), "give its step");
  require_cvode(CVodeComputeState(memory_, y, y), "give its step");
  run_->propose_step(t, t - run_->history().time(), y, origin);
  N_VLinearSum(1, run_->proposal().z.state(), -1, y, correction);
}

int CvodeAttachment::project(double t, N_Vector y, N_Vector correction, N_Vector error,
                             void* user_data) noexcept {
  const ScopedValue scope(in_hook_, true);
  status_.user_data = user_data;
  try {
    confirm_attempt(t - get(CVodeGetCurrentStep, memory_));
    if (N_VGetLength(y) != run_->workspace().whole().length()) fail_out_of_step();
    const long steps = get(CVodeGetNumSteps, memory_);
    if (steps == 0) follow_restart(t, correction);
    propose(t, correction, error);
    attempt_ = {t, steps};
    status_.unconfirmed_multipliers = run_->proposal().z.multipliers();
    return 0;
  } catch (...) {
    try {
      const Error cause = current_error();
      ++status_.summary.failures;
      status_.summary.retries += cause.recoverable() ? 1 : 0;
      status_.message = describe_failed_step(run_->history().time(), t, cause.what());
      return cause.recoverable() ? 1 : -1;
    } catch (...) {
      return -1;
    }
  }
}

}  // namespace arkproj
