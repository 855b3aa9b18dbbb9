#pragma once

#include <optional>

#include "arkode_projection/run/history.hpp"
#include "arkode_projection/run/suspicion.hpp"

namespace arkproj {

// Says whether a solved step may be adopted (docs/methods.md, "Guards"). It has no state.
//
// It judges every step by its defect and its correction, which cost nothing. It takes a closer look
// at those that stand out, at the first steps, and at a sample of the rest.
class Monitor {
 public:
  // From one step to the next, a defect rarely grows by this factor, and hardly ever by that.
  static constexpr double kJump = 4;
  static constexpr double kSurprise = 1e3;

  Monitor(const Options& options, sunindextype length);

  bool enabled() const { return enabled_; }
  bool will_look(const History& history) const {
    return enabled_ && history.evidence().plan.looks.due();
  }
  // No objection means: adopt it. A recoverable one means: retry, and any other: stop. `evidence`
  // receives what the history would hold after the step.
  std::optional<Error> judge(const History& history, const Step& step, const Report& report,
                             Evidence& evidence) const;

 private:
  // One step before the monitor.
  struct Case {
    const History& history;
    const Step& step;
    const Report& report;
    Evidence& evidence;

    // Of the correction, against the recent steps' length.
    bool exceeds(double share) const {
      return report.outcome.squared_correction >
             share * share * evidence.trend.squared_speed * step.h * step.h;
    }
    // What the step itself has added to the defect of invariant m.
    double unexpected_change(int m) const;
    bool is_sudden() const { return evidence.surprise > kJump || report.failure; }
    // The user's own states may be anything, until they have proved to be steps.
    bool on_trial() const;
    void note_refusal(int m) const;
  };

  Suspicion suspicion_of(const Case& found) const;
  bool stands_out(const Case& found) const;
  std::optional<Error> look(const Case& found) const;
  std::optional<Error> gather_points(const Case& found, const Suspicion& suspicion,
                                     int& worst) const;
  std::optional<Error> refuse_far_correction(const Case& found, const Suspicion& suspicion) const;
  std::optional<Error> refuse_beyond_tolerances(const Case& found) const;
  std::optional<Error> follow_trend(const Case& found) const;
  Error not_conserved(int flag, int m, double change) const;

  bool enabled_;
  bool trusts_predictor_;
  bool limits_corrections_;  // a method that the user has named does as it is told
  bool has_rates_;
  bool has_post_step_;
  double length_;
};

}  // namespace arkproj
