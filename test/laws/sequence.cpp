#include "test/laws/sequence.hpp"

#include "test/laws/idle_calls.hpp"

namespace laws {
namespace {

using support::distance;

constexpr int kCalls = 40;
// Far above the integrators' errors, and far below a kick.
constexpr double kAccuracy = 2e-3;
constexpr double kKick = 1.05;

// Two applications make the same calls. The busy one makes others in between, which must change
// nothing. Both are held to the exact solution.
class Sequence {
 public:
  Sequence(const Ranks& ranks, unsigned seed)
      : ranks_(ranks),
        random_(seed),
        setup_(Setup::draw(random_, ranks)),
        quiet_(std::make_unique<Application>(setup_, ranks)),
        busy_(setup_, ranks),
        start_(busy_.state()) {}

  void run() {
    SCOPED_TRACE(testing::Message() << setup_);
    for (int call = 0; call < kCalls && !ranks_.any(testing::Test::HasFailure()); ++call) {
      make_idle_calls();
      const unsigned choice = random_() % 16;
      SCOPED_TRACE(testing::Message() << "call " << call << " of kind " << choice);
      make_call(choice);
    }
    if (renewed_) return;
    EXPECT_EQ(busy_.readings(), quiet_->readings());
  }

 private:
  bool coin() { return random_() % 2 == 0; }
  bool is_culprit() { return static_cast<int>(random_() % ranks_.size()) == ranks_.rank(); }

  void make_call(unsigned choice) {
    const bool attached = setup_.host != Host::kNone;
    if (choice == 0) return reset();
    if (choice == 1 && attached) return reset_with_old_targets();
    if (choice == 2 && setup_.projects_start) return set_targets();
    if ((choice == 3 || choice == 4) && attached) return restart_directly();
    if (choice == 5) return step_past_a_failure();
    if (choice >= 13) return advance();
    step();
  }

  // Law 6.
  int agreed(int flag) const {
    double total = flag;
    ranks_.sum(&total, 1);
    EXPECT_EQ(total, ranks_.size() * flag) << busy_.message();
    return flag;
  }

  template <class Call>
  int on_both(Call call) {
    const int flag = agreed(call(busy_));
    EXPECT_EQ(call(*quiet_), flag) << busy_.message() << " | " << quiet_->message();
    EXPECT_EQ(busy_.t, quiet_->t);
    EXPECT_EQ(busy_.state(), quiet_->state());
    return flag;
  }

  // Laws 1 and 2.
  void make_idle_calls() {
    while (coin()) {
      const State before = busy_.readings();
      if (coin()) {
        look(busy_, random_);
      } else {
        EXPECT_LT(agreed(make_refused_call(busy_, random_)), 0);
        busy_.countdown = 0;
      }
      EXPECT_EQ(busy_.readings(), before) << busy_.message();
    }
  }

  void note_start() {
    start_ = busy_.state();
    start_time_ = busy_.t;
  }

  void expect_on_course() const {
    EXPECT_LT(distance(busy_.state(), busy_.rotors.flow(start_, busy_.t - start_time_)), kAccuracy);
  }

  // Law 5. CVODE rounds the corrected state once more.
  void expect_true_report() {
    const Vector last = busy_.vector(start_);
    double t = 0;
    double reported = 0;
    ARKProjGetMaxDefect(busy_.proj, &reported);
    const State targets = busy_.targets();
    ARKProjGetLastGoodState(busy_.proj, &t, last);
    const double rounding = setup_.host == Host::kCvode ? 2e-14 : 0;
    EXPECT_EQ(t, busy_.t);
    EXPECT_LE(distance(busy_.elements(last), busy_.state()), rounding);
    const State values = busy_.rotors.values(busy_.state().data());
    for (std::size_t m = 0; m < values.size(); ++m)
      EXPECT_LE(std::abs(values[m] - targets[m]), reported + rounding * targets[m]);
    EXPECT_LT(reported, 1e-11);
  }

  void step() {
    EXPECT_EQ(on_both([](Application& app) { return app.step(); }), 0) << busy_.message();
    expect_on_course();
    expect_true_report();
  }

  void advance() {
    const double tout = busy_.t + 0.011 * static_cast<double>(1 + random_() % 40);
    EXPECT_EQ(on_both([&](Application& app) { return app.advance(tout); }), 0) << busy_.message();
    expect_on_course();
  }

  // A failed fixed step leaves no trace. An adaptive one is retried, or can be.
  void step_past_a_failure() {
    // CVODE may only return the end of the step that it has interpolated.
    step();
    const int countdown = is_culprit() ? 1 : 0;
    const auto attempt = [&](Application& app) {
      app.countdown = countdown;
      app.status = setup_.adaptive ? 1 : -1;
      return app.step();
    };
    const int flag = setup_.adaptive ? on_both(attempt) : agreed(attempt(busy_));
    const bool retried = setup_.adaptive && (setup_.host == Host::kCvode || !setup_.own_evolve);
    EXPECT_EQ(flag == 0, retried) << busy_.message();
    expect_on_course();
    step();
  }

  void reset() {
    const double shift = coin() ? 0 : 1.7;
    const auto call = [&](Application& app) {
      N_VScale(kKick, app.y, app.y);
      app.t += shift;
      return setup_.host == Host::kNone ? ARKProjSetTargetsFromState(app.proj, app.t, app.y, &app)
                                        : ARKProjReset(app.proj, app.t, app.y);
    };
    EXPECT_EQ(on_both(call), 0) << busy_.message();
    note_start();
  }

  // Law 3.
  void reset_with_old_targets() {
    const auto call = [](Application& app) {
      return ARKProjResetKeepTargets(app.proj, app.t, app.y);
    };
    EXPECT_EQ(on_both(call), 0) << busy_.message();
    if (setup_.adaptive) return;
    quiet_ = std::make_unique<Application>(setup_, ranks_, busy_.t, busy_.state(), busy_.targets());
    renewed_ = true;
  }

  // Local ones change on one rank alone.
  void set_targets() {
    State targets = busy_.targets();
    if (is_culprit() || setup_.form == Form::kSums) {
      for (double& target : targets) target *= kKick;
    }
    const auto call = [&](Application& app) {
      const int flag = ARKProjSetTargets(app.proj, targets.data());
      if (flag < 0) return flag;
      return setup_.host == Host::kNone ? ARKProjProject(app.proj, app.t, app.y, &app)
                                        : ARKProjGetLastGoodState(app.proj, &app.t, app.y);
    };
    EXPECT_EQ(on_both(call), 0) << busy_.message();
    EXPECT_EQ(busy_.targets(), targets);
    EXPECT_LT(distance(busy_.rotors.values(busy_.state().data()), targets), 1e-11);
    note_start();
  }

  // Law 4.
  void restart_directly() {
    step();
    const bool kicked = coin();
    const bool moved = coin();
    const bool reinit = coin();
    const double factor = is_culprit() && kicked ? kKick : 1;
    // Before SUNDIALS 7.7, an unfollowed kick may be seen before that refusal or after it.
    const bool refuses = random_() % 3 == 0 && (setup_.follows || !kicked);
    const int countdown = is_culprit() && refuses ? 1 : 0;
    on_both([&](Application& app) {
      N_VScale(factor, app.y, app.y);
      app.t += moved ? -0.9 : 0;
      app.restart_directly(reinit);
      return 0;
    });
    note_start();
    make_idle_calls();
    const auto attempt = [&](int calls) {
      return on_both([&](Application& app) {
        app.countdown = calls;
        app.status = 1;
        return app.step();
      });
    };
    int flag = attempt(countdown);
    expect_on_course();
    // A failure must leave the integrator at the restart.
    if (flag < 0) flag = attempt(0);
    expect_on_course();
    const bool foreign = kicked || (moved && setup_.host != Host::kCvode);
    EXPECT_EQ(flag < 0, foreign && !setup_.follows) << busy_.message();
    if (flag >= 0) return;
    EXPECT_THAT(busy_.message(), testing::HasSubstr("ARKProjReset"));
    EXPECT_EQ(on_both([](Application& app) { return ARKProjReset(app.proj, app.t, app.y); }), 0);
  }

  const Ranks& ranks_;
  std::mt19937 random_;
  Setup setup_;
  std::unique_ptr<Application> quiet_;
  Application busy_;
  bool renewed_ = false;  // so the counters differ
  State start_;
  double start_time_ = 0;
};

}  // namespace

void check_sequences(const Ranks& ranks, unsigned count) {
  if (const char* text = std::getenv("ARKPROJ_SEQUENCES")) count = std::stoul(text);
  // The integrators print their failures.
  testing::internal::CaptureStderr();
  for (unsigned seed = 0; seed < count && !ranks.any(testing::Test::HasFailure()); ++seed) {
    SCOPED_TRACE(testing::Message() << "seed " << seed);
    Sequence(ranks, seed).run();
  }
  testing::internal::GetCapturedStderr();
}

}  // namespace laws
