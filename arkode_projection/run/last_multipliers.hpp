#pragma once

#include <vector>

#include "arkode_projection/invariants/iterate.hpp"

namespace arkproj {

// The multipliers of the last step, for the user. They are copied at every step only once somebody
// may hold a reference to them. Until then, they stay in the iterate that the step ended at.
class LastMultipliers {
 public:
  explicit LastMultipliers(int count) : count_(count) { kept_.reserve(count); }

  void note_step(Iterate& last) {
    pending_ = true;
    if (followed_) save(last);
  }
  // Call before another iterate takes the place of `last`, other than by a step.
  [[gnu::noinline]] void save(Iterate& last) {
    if (pending_) kept_ = last.multipliers();
    pending_ = false;
  }
  void clear() {
    kept_.assign(kept_.size(), 0.0);
    pending_ = false;
  }
  const std::vector<double>& follow(Iterate& last) {
    if (followed_) return kept_;
    save(last);
    kept_.resize(count_);
    followed_ = true;
    return kept_;
  }

 private:
  int count_;
  bool pending_ = false;
  bool followed_ = false;
  std::vector<double> kept_;
};

}  // namespace arkproj
