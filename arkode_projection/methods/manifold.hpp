#pragma once

#include <memory>
#include <vector>

#include "arkode_projection/invariants/linearization.hpp"

namespace arkproj {

// The level set I = goal, and how far one state lies from it.
class Manifold {
 public:
  Manifold(Problem problem, Linearization& linearization, const Options& options)
      : problem_(problem),
        linearization_(linearization),
        tolerance_(problem.count(), options,
                   problem.invariants.sparse_model() != nullptr
                       ? 0
                       : static_cast<double>(problem.space.length())),
        goal_(problem.count(), 0.0),
        values_(goal_),
        defects_(goal_) {}

  const std::vector<double>& goal() const { return goal_; }
  void set_goal(const double* goal) {
    for (double& value : goal_) value = *goal++;
    subtract();
  }

  // Evaluates the invariants. Do not branch on the result before Consensus::agree.
  void measure(double t, N_Vector y) {
    problem_.invariants.values(t, y, values_.data());
    subtract();
  }
  void set_values(const std::vector<double>& values) {
    values_ = values;
    subtract();
  }
  const std::vector<double>& values() const { return values_; }
  const double* defects() const { return defects_.data(); }

  // Call after Linearization::evaluate. It agrees, and sets the tolerances for that state.
  void finish_linearization() {
    problem_.consensus.agree();
    linearization_.require_finite();
    tolerance_.update(goal_.data(), linearization_.sensitivities());
  }
  void linearize(double t, N_Vector y) {
    linearization_.evaluate(t, y, y);
    finish_linearization();
  }
  Linearization& linearization() { return linearization_; }
  Tolerance& tolerance() { return tolerance_; }

  void factor(double independence) { linearization_.factor(defects(), tolerance_, independence); }
  // The largest defect in tolerances; and the same with the slack of Linearization::excess.
  double error() const { return tolerance_.error(defects()); }
  double excess() const { return linearization_.excess(defects(), tolerance_); }

  // Throws ARKPROJ_CONV_FAIL, naming the invariant with the largest defect.
  [[noreturn]] void fail_to_converge() const;

 private:
  void subtract() {
    for (std::size_t m = 0; m < goal_.size(); ++m) defects_[m] = values_[m] - goal_[m];
  }

  Problem problem_;
  Linearization& linearization_;
  Tolerance tolerance_;
  std::vector<double> goal_, values_, defects_;
};

}  // namespace arkproj
