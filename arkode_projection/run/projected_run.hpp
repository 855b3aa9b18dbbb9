#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "arkode_projection/invariants/noise_probe.hpp"
#include "arkode_projection/run/conservation_guard.hpp"
#include "arkode_projection/run/correction_limit.hpp"
#include "arkode_projection/run/last_multipliers.hpp"
#include "arkode_projection/run/rate_integral.hpp"
#include "arkode_projection/run/rhs_check.hpp"
#include "arkode_projection/solve/ladder.hpp"
#include "arkode_projection/vectors/local_part.hpp"

namespace arkproj {

// What lasts between steps: the targets, the last good state, the guards and the counters.
// A start and a step are each prepared first and adopted afterwards, so a failure loses nothing.
class ProjectedRun {
 public:
  // What a run takes from its projector, which must outlive it.
  struct Owner {
    const Invariants& invariants;
    SUNContext context;
    Summary& summary;
    bool spare_model;  // as for InvariantSet
  };

  // `model` has the shape of the state.
  static std::shared_ptr<ProjectedRun> create(Owner owner, const Options& options, N_Vector model);
  // For create. With a `part`, the vectors are its local views.
  ProjectedRun(Owner owner, const Options& options, N_Vector model,
               std::shared_ptr<LocalPart> part);

  // Null targets are taken from y. Returns whether candidate() had to move to meet them.
  bool prepare_start(double t, N_Vector y, const std::vector<double>* targets);
  // The same, but it always moves to the targets, or never does.
  void prepare_projected_start(double t, N_Vector y, const std::vector<double>& targets);
  void prepare_continuation(double t, N_Vector y, const std::vector<double>* targets);
  void adopt_start(double t);
  // Starts from the state that `write` gives. With the old targets it refuses, and returns false,
  // if the invariants differ from the last good state's.
  template <class Write>
  bool restart_from(double t, bool new_targets, Write write) {
    forget_last_step();
    write(whole(candidate_->move(t)));
    return restart(t, new_targets);
  }
  // For a start that has nothing to do with the steps so far.
  void forget_history();
  // Takes over the last step of the run that it replaces, so that outputs within it still work.
  void continue_from(const ProjectedRun& other);
  void forget_last_step() { previous_time_ = time(); }

  // Shows a stage to the post-stage function, if there is one.
  void show_stage(double t, N_Vector y);
  // With a rate function, the mean rate of a step must be gathered before the step is solved.
  bool has_rates() const { return rates_.has_value(); }
  void clear_rates() { rates_->clear(); }
  void add_rates(double weight, double t, N_Vector y);
  void take_rates_at_ends(int order, double t, N_Vector y);
  // Makes candidate() the method's result for the integrator's result y. Returns whether they
  // differ.
  bool solve_step(double t, double h, N_Vector y, StepOrigin& origin);
  // Also replaces y by it, and shows it to the post-step function, if there is one.
  bool prepare_step(double t, double h, N_Vector y, StepOrigin& origin);
  bool is_prepared(N_Vector y) {
    return !together([&] { return !are_equal(tools_, y, candidate()); });
  }
  // Makes the prepared state the last good one.
  void adopt_step(double t);

  void count_step(Summary& summary) const;
  // The integrator has dropped the prepared step, so it is no evidence against the invariants.
  void note_rejected_step() { guard_.note_clean_step(); }

  // Projects a state that was interpolated at a time within the last step.
  void project_output(double t, N_Vector y, StepOrigin& origin);
  // Projects any state, and leaves no trace in the run. A failure leaves y as it was.
  void project_state(double t, N_Vector y, StepOrigin& origin);
  // Solves and adopts a step to y by a stepper of which nothing is known.
  void take_foreign_step(double t, N_Vector y);
  // Projects v onto the tangent space of the step that was just solved.
  void remove_normal_part(N_Vector v);
  const std::vector<double>& values_at(double t, N_Vector y);
  // Whether t lies within the last step.
  bool covers(double t) const;
  // If they move, only for such a time.
  const std::vector<double>& targets_at(double t, StepOrigin& origin);
  // Allocates now what a rare solve would allocate later.
  void reserve_work();

  bool is_last(N_Vector y) {
    return !together([&] { return !are_equal(tools_, y, state()); });
  }
  template <class Write>
  bool is_last_written(Write write) {
    const Borrowed y = space_->borrow();
    write(whole(y));
    space_->add(1, y, -1, state(), y);
    return squared_norm(y) == 0;
  }
  // Whether the state that `write` gives has the last good state's invariants.
  template <class Write>
  bool has_last_invariants(Write write) {
    const Borrowed y = space_->borrow();
    write(y);
    defects_.resize(tools_.count());
    invariants_.values(time(), y, defects_.data());
    consensus_.agree();
    return are_last_values(defects_, level_);
  }
  void copy_state(N_Vector y) { space_->copy(state(), y); }
  bool resembles(N_Vector y) { return space_->resembles(own(y)); }
  bool can_serve(N_Vector y) const { return !part_ && space_->can_serve(y); }
  // Whether ranks may take different branches within a solve.
  bool is_local() const { return part_ != nullptr; }
  // One of this run's vectors, as the application's kind.
  N_Vector whole(N_Vector y) const { return part_ ? part_->whole(y) : y; }

  // The distance of y from the state that `write` gives, over the distance that the last step
  // covered.
  template <class Write>
  double relative_shift(N_Vector y, Write write) {
    const Borrowed other = space_->borrow();
    write(whole(other));
    space_->add(1, y, -1, other, other);
    const double shift = squared_norm(other);
    space_->add(1, state(), -1, candidate(), other);
    return std::sqrt(shift / squared_norm(other));
  }

  double time() const { return last_->time(); }
  double previous_time() const { return previous_time_; }
  N_Vector state() const { return last_->state(); }
  N_Vector candidate() const { return candidate_->state(); }
  sunindextype length() const { return part_ ? part_->whole_length() : space_->length(); }
  const std::vector<double>& targets() const { return targets_; }
  // The last step's. The reference stays up to date.
  const std::vector<double>& multipliers() { return multipliers_.follow(*last_); }
  bool has_post_step() const { return static_cast<bool>(post_step_); }
  int rank() const;

 private:
  Geometry geometry() { return {tools_, level_, *linearization_}; }
  N_Vector own(N_Vector y) { return part_ ? part_->local(y, LocalPart::kState) : y; }
  // With local invariants, the ranks agree on the action's failure, and on whether any returns
  // true.
  template <class Action>
  bool together(Action action) {
    const auto voting = [&] {
      if constexpr (std::is_void_v<decltype(action())>) {
        action();
        return false;
      } else {
        return action();
      }
    };
    return part_ ? part_->together(voting) : voting();
  }
  double squared_norm(N_Vector v) {
    const double square = consensus_.total(space_->dot(v, v));
    return part_ ? part_->total(square) : square;
  }

  N_Vector own_start(N_Vector y);
  bool admit_start(double t, N_Vector y, const std::vector<double>* targets);
  void copy_finite(N_Vector y, N_Vector copy);
  void measure_start(double t, N_Vector y, const std::vector<double>* targets);
  void require_start_on_targets();
  bool are_last_values(const std::vector<double>& values, const LevelSet& level);
  bool restart(double t, bool new_targets);
  void move_start_to_targets(double t, N_Vector y);
  void load_error_weights(StepOrigin& origin);
  void follow_tolerances(StepOrigin& origin);
  bool solve_local_step(double t, double h, N_Vector y, StepOrigin& origin);
  bool solve_own_step(double t, double h, N_Vector y, StepOrigin& origin);
  Outcome solve(const Step& step);
  Outcome solve_or_find_noise(const Step& step);
  void measure_defect();
  void show_step(double t, N_Vector y);
  void aim_at_output(double t, StepOrigin& origin);
  void settle_output(double t, N_Vector y);
  void solve_foreign_step(double t, N_Vector y);
  void remove_own_normal_part(N_Vector v);

  Summary& summary_;
  std::shared_ptr<LocalPart> part_;  // null unless the invariants are local
  MethodTraits traits_;
  std::unique_ptr<VectorSpace> space_;
  Consensus consensus_;
  InvariantSet invariants_;
  Toolkit tools_;
  std::unique_ptr<Linearization> linearization_;
  Metric metric_;
  SignConstraints signs_;
  // Outputs and starts work on a copy of the steps' level set, so that they leave no trace in it.
  LevelSet level_, side_level_;
  Ladder ladder_;
  ConservationGuard guard_;
  CorrectionLimit limit_;
  NoiseProbe probe_;
  std::optional<RhsCheck> rhs_check_;
  std::optional<RateIntegral> rates_;
  PostStepFn post_step_, post_stage_;
  bool project_start_;

  // After a step is adopted, the candidate is the state at previous_time_ until the next is
  // prepared.
  std::unique_ptr<Iterate> last_, candidate_;
  Iterate given_;  // views the caller's vector
  double previous_time_ = 0;
  std::vector<double> targets_, defects_;
  LastMultipliers multipliers_;
  Outcome outcome_;
  double defect_ = 0;
  int rank_at_start_ = 0;
  long steps_since_start_ = 0;
  long noisy_steps_ = 0;
};

}  // namespace arkproj
