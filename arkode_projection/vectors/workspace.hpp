#pragma once

#include <memory>
#include <optional>

#include "arkode_projection/vectors/consensus.hpp"

namespace arkproj {

// The vectors and the agreement of one run. Usually the run computes on whole vectors. With local
// invariants it is confined to this rank's part of them, and solves there as if it were alone.
class Workspace {
 public:
  // A vector as the run sees it. It shares the elements, but if the run is confined, it has this
  // rank's length and reductions. Its clones inherit those.
  class View {
   public:
    View() = default;
    View(N_Vector y, N_Vector_Ops local) : whole_(y) {
      if (y != nullptr && local != nullptr) part_ = {y->content, local, y->sunctx};
    }
    operator N_Vector() const { return part_.ops != nullptr ? &part_ : whole_; }

   private:
    N_Vector whole_ = nullptr;
    mutable _generic_N_Vector part_{};
  };

  explicit Workspace(N_Vector model) : whole_(VectorSpace::create(model)), ranks_(*whole_) {}

  // Cloning a vector may communicate, so no rank may do it on its own. All ranks therefore make
  // here as many vectors as any of them will ever need.
  void confine(int vectors);
  bool confined() const { return part_ != nullptr; }

  // For what all ranks do in step.
  VectorSpace& whole() { return *whole_; }
  Consensus& ranks() { return ranks_; }
  // For the solve. Unless it is confined, they are the same.
  VectorSpace& space() { return confined() ? *part_ : *whole_; }
  Consensus& consensus() { return confined() ? *alone_ : ranks_; }
  bool can_view(N_Vector y) const { return !confined() || whole_->resembles(y); }
  View own(N_Vector y) { return {y, confined() ? &local_operations_ : nullptr}; }

  // Runs an action of the solve. It throws on all ranks if it threw on any.
  template <class Action>
  void together(Action action) {
    on_any([&] { return action(), false; });
  }
  // The same, and returns whether the action returned true on any.
  template <class Action>
  bool on_any(Action action) {
    if (!confined()) return action();
    double votes = 0;
    ranks_.attempt([&] { votes = action() ? 1 : 0; });
    return ranks_.total(votes) > 0;
  }

  // Over all ranks.
  bool are_equal(N_Vector a, N_Vector b);

 private:
  std::unique_ptr<VectorSpace> whole_;
  Consensus ranks_;
  _generic_N_Vector_Ops local_operations_{};
  std::unique_ptr<VectorSpace> part_;
  std::optional<Consensus> alone_;
};

}  // namespace arkproj
