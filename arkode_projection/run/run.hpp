#pragma once

#include <array>
#include <memory>
#include <optional>

#include "arkode_projection/run/monitor.hpp"
#include "arkode_projection/run/rate_integral.hpp"

namespace arkproj {

// Refuses dense gradients that would not fit in this machine's memory. Allocation itself is no
// test, because the system promises more than it has.
void require_memory(Workspace& workspace, int invariants, const Options& options);

// A Projection, a Monitor and a History, for one set of options. A step or a start is proposed
// first and committed afterwards. An output is a proposal that is never committed.
//
// Its vectors are the application's kind. All ranks make the same calls, and get the same errors.
class Run {
 public:
  // What a run takes from its projector, which must outlive it.
  struct Owner {
    const Invariants& invariants;
    SUNContext context;
    Summary& summary;
  };

  static std::shared_ptr<Run> create(Owner owner, const Options& options,
                                     const std::shared_ptr<Workspace>& workspace);
  // For create.
  Run(Owner owner, const Options& options, std::shared_ptr<Workspace> workspace);

  const History& history() const { return history_; }
  Proposal& proposal() { return proposal_; }
  const Toolkit& tools() const { return tools_; }
  Workspace& workspace() { return *workspace_; }
  // Null without a rate function. A step's mean rate must be gathered before it is proposed.
  RateIntegral* rates() { return rates_ ? &*rates_ : nullptr; }

  // Whether the next step needs all of its Origin.
  bool wants_details(bool adaptive) const {
    return (adaptive && monitor_.enabled()) || monitor_.will_look(history_);
  }
  // These two return whether the proposed state may differ from y. The first throws the Monitor's
  // objection. In the second, null targets are taken from y.
  bool propose_step(double t, double h, N_Vector y, const Origin& origin) {
    return workspace_->confined() ? solve_own_part(t, h, y, origin) : solve_step(t, h, y, origin);
  }
  bool propose_start(double t, N_Vector y, const double* targets, OffTarget rule);
  // Puts y in the place of the proposed step's result.
  void amend(N_Vector y);
  void commit(Change change, double t) { history_.commit(change, t, proposal_, projection_); }

  // Restarts where the integrator has. With the old targets it refuses, and returns false, if the
  // invariants have changed. `sizes` are as in Projection::has_values.
  bool follow(double t, N_Vector y, bool new_targets, N_Vector sizes = nullptr);
  bool projects_outputs() const { return enforces_ && history_.conservative(); }
  // Projects y in place, or leaves it if it throws. A null goal is that of the last step's end.
  // Returns the goal that y has met, in which an interpolated y lets the targets give way.
  const double* output(double t, N_Vector y, const double* goal, N_Vector error_weights,
                       bool interpolated);

  // Takes over the history of a run with other options.
  void inherit(const Run& other) { history_.assign(other.history_); }
  // Allocates now what a rare solve would allocate later.
  void reserve() { projection_.reserve(); }

 private:
  Options own_options(const Options& options);
  void view_finite(double t, N_Vector y);
  bool solve_step(double t, double h, N_Vector y, const Origin& origin);
  bool solve_own_part(double t, double h, N_Vector y, const Origin& origin);
  bool solve_start(double t, N_Vector y, const double* targets, OffTarget rule);
  void measure_defect();

  std::shared_ptr<Workspace> workspace_;
  std::array<Workspace::View, 3> option_views_;
  InvariantSet invariants_;
  Toolkit tools_;
  // Such a method keeps the last step's values, and not the targets.
  bool keeps_last_values_;
  bool enforces_;
  Projection projection_;
  Monitor monitor_;
  History history_;
  Proposal proposal_;
  std::optional<RateIntegral> rates_;
  Iterate given_;  // views the caller's vector
};

}  // namespace arkproj
