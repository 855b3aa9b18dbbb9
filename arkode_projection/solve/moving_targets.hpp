#pragma once

#include <vector>

#include "arkode_projection/parts/geometry.hpp"

namespace arkproj {

// Decides which moving targets give way to the state (docs/methods.md, "Targets that move").
//
// A rate's integral is worth holding while the rate is small beside the terms of the invariant that
// cancel. Otherwise the state knows the invariant better, and near an equilibrium the integral's
// error would be amplified without bound. A target that gives way takes the value that the solve
// finds. It is left out of that solve, unless the step has already met it.
class MovingTargets {
 public:
  // One invariant's recent steps.
  struct Record {
    double change = 0;   // by its rate
    double motion = 0;   // of its terms
    double rate = 0;     // the last step's largest
    bool moves = false;  // at a rate that is not constant
    bool yields = false;
    bool exact = false;  // the step has met it to round-off, as it meets a linear one
  };
  using Records = std::vector<Record>;

  MovingTargets(Geometry& geometry, const Options& options);

  // Returns whether any rate varies. `earlier` is empty at a first step.
  bool begin(const Step& step, const Records& earlier) {
    records_.clear();
    return step.rates != nullptr && take_rates(step, earlier);
  }
  // The linearization must hold the gradients. The sums travel with the next agreement.
  void measure(const Step& step, N_Vector work);
  // After that agreement. With `all`, every target that moves gives way.
  void decide(const Step& step, bool all);
  // For an output, which follows its step.
  void follow(const Records& records) {
    if (!goal_.empty()) records_ = records;
  }
  const Records& records() const { return records_; }
  static bool any(const Records& records, bool Record::*property);
  bool any_yields() const { return any(records_, &Record::yields); }
  bool holds_any() const;

  // Takes those that give way out of the level set, until `tighten` aims them at z's values.
  void loosen(const Iterate& y);
  void tighten(const Iterate* z);

 private:
  bool take_rates(const Step& step, const Records& earlier);
  void discount_shared_directions(const Step& step);

  Toolkit tools_;
  LevelSet& level_;
  Linearization& linearization_;
  Records records_;
  std::vector<double> motion_, changes_, multipliers_, goal_, slack_;
  const std::vector<double>* noise_ = nullptr;  // the level set's own, while it is loose
};

}  // namespace arkproj
