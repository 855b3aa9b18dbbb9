#pragma once

#include <utility>
#include <vector>

#include "arkode_projection/invariants/toolkit.hpp"

namespace arkproj {

// A state at a time, with its multipliers and what has been evaluated there. The invariants are
// evaluated when they are first asked for. Matrices of gradients remember the stamp of the iterate
// that they belong to, and moving it gives it a new one.
class Iterate {
 public:
  // Without storage, it can only view other vectors.
  explicit Iterate(Toolkit tools, Vector storage = {})
      : tools_(tools),
        storage_(std::move(storage)),
        state_(storage_),
        stamp_(tools.invariants.new_stamp()) {
    // Memory that is reserved and never written costs nothing.
    values_.reserve(tools.count());
    multipliers_.reserve(tools.count());
  }

  double time() const { return time_; }
  N_Vector state() const { return state_; }
  long stamp() const { return stamp_; }
  std::vector<double>& multipliers() {
    if (multipliers_.empty()) fill_with_zeros(multipliers_);
    return multipliers_;
  }
  // All ranks have agreed on them.
  const std::vector<double>& values() const {
    if (!evaluated_) evaluate();
    return values_;
  }

  // Forgets all that was evaluated, and returns the vector for the new state.
  N_Vector move(double t) {
    time_ = t;
    evaluated_ = false;
    forget_gradients();
    return state_;
  }
  void view(double t, N_Vector state) {
    state_ = state;
    multipliers_.clear();
    move(t);
  }
  // Copies the other's state, and what is known there.
  [[gnu::noinline]] void assign(const Iterate& other) {
    if (stamp_ != other.stamp_) tools_.space.copy(other.state_, state_);
    time_ = other.time_;
    stamp_ = other.stamp_;
    evaluated_ = other.evaluated_;
    if (evaluated_) values_ = other.values_;
    multipliers_ = other.multipliers_;
  }
  // Takes the place of `next` without a copy, and hands its own state to `retired`. The time may
  // differ from the other's by round-off.
  void advance_to(double t, Iterate& next, Vector& retired) {
    std::swap(retired, storage_);
    std::swap(storage_, next.storage_);
    values_.swap(next.values_);
    state_ = storage_;
    time_ = t;
    stamp_ = next.stamp_;
    evaluated_ = next.evaluated_;
    next.state_ = next.storage_;
    next.move(t);
  }
  // For when a callback may have spoilt them, or may now give others.
  void forget_gradients() const { stamp_ = tools_.invariants.new_stamp(); }

 private:
  void evaluate() const {
    if (values_.empty()) fill_with_zeros(values_);
    tools_.invariants.values(time_, state_, values_.data());
    tools_.consensus.agree();
    evaluated_ = true;
  }
  [[gnu::cold, gnu::noinline]] void fill_with_zeros(std::vector<double>& array) const {
    array.resize(tools_.count());
  }

  Toolkit tools_;
  Vector storage_;
  N_Vector state_;
  double time_ = 0;
  std::vector<double> multipliers_;  // none stand for zeros
  mutable long stamp_;
  mutable bool evaluated_ = false;
  mutable std::vector<double> values_;
};

}  // namespace arkproj
