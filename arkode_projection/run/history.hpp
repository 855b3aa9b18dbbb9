#pragma once

#include <limits>
#include <optional>
#include <vector>

#include "arkode_projection/run/suspicion.hpp"
#include "arkode_projection/solve/projection.hpp"

namespace arkproj {

// What the Monitor has seen so far.
struct Evidence {
  struct Suspect {
    int invariant;
    int points;
    double curvature;  // its recent curvature term
    Drift drift{};
  };

  // When to look next. A start renews it.
  struct Plan {
    Schedule looks{8, 32, 32};
    // What an adaptive integrator allowed at the last look, in tolerances.
    double allowed_error = std::numeric_limits<double>::infinity();
  };

  // All but first_step outlasts a start, because some applications restart at every step.
  struct Trend {
    long steps = 0;  // that raised no suspicion
    double recent_error = 0;
    double squared_speed = 0;  // of the recent steps
    int calm_steps = 0;        // in a row, whose corrections were small beside them
    // The first relative correction at about this step size, squared, and the steps in a row whose
    // correction was far larger.
    double first_correction = 0;
    double first_step = 0;
    int strained_steps = 0;
    double evasions = 0;  // recent steps whose defect a retry has only cut into pieces
  };

  struct Refusal {
    int invariant;
    double defect;
    double h;
  };

  explicit Evidence(int count) { suspects.reserve(count); }

  Plan plan;
  Trend trend;
  std::optional<Refusal> refusal;  // of the first attempt at the step in hand
  double surprise = 0;             // the last error over the usual one
  std::vector<Suspect> suspects;   // in the order of the invariants; they outlast a start too
};

// A step or a start that is solved and judged, and waits for its commit.
struct Proposal {
  explicit Proposal(Toolkit tools) : z(tools, tools.space.make()), evidence(tools.count()) {
    targets.reserve(tools.count());
  }

  void count_step(Summary& summary) const;

  Iterate z;
  std::vector<double> targets;  // empty if they stay
  Evidence evidence;
  Outcome outcome;
};

enum class Change {
  kStep,
  kTargets,  // nothing else
  kRestart,  // the counters, the multipliers and the evidence outlast it
  kFirstStart
};

// All that lasts from step to step. Only a commit changes it, so a failure loses nothing.
class History {
 public:
  History(Toolkit tools, const Options& options);

  const Iterate& last() const { return last_; }
  double time() const { return last_.time(); }
  N_Vector state() const { return last_.state(); }
  // Where the last step began. After a start, that is the last state too.
  double previous_time() const { return previous_time_; }
  N_Vector previous_state() const { return stepped() ? previous_ : state(); }
  bool stepped() const { return !memory_.pace.first_step; }
  // Whether t lies within the last step.
  bool covers(double t) const;
  // To a step of size h from the last state, and to an output at t.
  Approach approach_of_step(double h, const SlopeFn* slope) const {
    const double last_step = time() - previous_time_;
    if (last_step == 0) return {state(), time(), h != 0 ? peaks_ : N_Vector(), nullptr, 0, slope};
    return {state(), time(), h != 0 ? peaks_ : N_Vector(), previous_, h / last_step};
  }
  Approach approach_of_output(double t) const;
  const std::vector<double>& targets() const { return targets_; }
  const std::vector<double>& multipliers() const { return multipliers_; }
  // Of the last state, under these options.
  std::vector<double> tolerances(const Options& options) const;
  bool conservative() const { return conservative_; }
  // Whether a moving target gave way in the last step.
  bool yielded() const {
    return MovingTargets::any(memory_.targets, &MovingTargets::Record::yields);
  }
  const Memory& memory() const { return memory_; }
  const Evidence& evidence() const { return evidence_; }

  // It takes over the proposal's storage, and counts it in the summary.
  void commit(Change change, double t, Proposal& proposal, const Projection& projection);
  // Becomes a copy of another run's history.
  void assign(const History& other);

 private:
  Toolkit tools_;
  Iterate last_;
  Vector previous_;
  Vector peaks_;  // null until a metric needs them
  double previous_time_ = 0;
  std::vector<double> targets_, multipliers_;
  bool conservative_ = true;
  Memory memory_;
  Evidence evidence_;
};

}  // namespace arkproj
