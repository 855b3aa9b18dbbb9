#pragma once

#include <functional>

#include "benchmarks/report.hpp"
#include "examples/common/tables.hpp"

namespace benchmarks {

// An RK4 run that times what happens after each step: from the first call of the invariants to the
// next call of the right-hand side. That includes some copying by ARKODE, which a run with an empty
// hook measures.
class HookTimer {
 public:
  using Hook = std::function<void(N_Vector y)>;

  struct Times {
    double step = 0;
    double hook = 0;
    double callbacks = 0;
  };

  HookTimer(const arkproj::RhsFn& rhs, arkproj::Invariants given, examples::Vector y, double h)
      : invariants(std::move(given)),
        rhs_(rhs),
        y_(std::move(y)),
        h_(h),
        memory_(ERKStepCreate(call_rhs, 0, y_, y_->sunctx)) {
    ERK(SetUserData)(memory_, this);
    examples::use_rk4(memory_, h);
    time(invariants.values);
    time(invariants.gradients);
    time(invariants.sparse_gradients.fill);
  }
  HookTimer(const HookTimer&) = delete;
  HookTimer& operator=(const HookTimer&) = delete;
  ~HookTimer() { ERK(Free)(&memory_); }

  void use_library() {
    projector_ = std::make_unique<arkproj::Projector>(invariants, y_->sunctx);
    projector_->attach(arkproj::Stepper::kErkStep, memory_, t_, y_);
  }

  void use_hook(Hook hook) {
    hook_ = std::move(hook);
    ERK(SetPostprocessStepFn)
    (memory_, [](double, N_Vector y, void* data) {
      auto& self = *static_cast<HookTimer*>(data);
      self.hook_start_ = now();
      self.hook_(y);
      return 0;
    });
  }

  // The means over so many steps.
  Times run(int steps) {
    hook_start_ = 0;
    times_ = {};
    const double start = now();
    for (int step = 0; step < steps; ++step) {
      examples::require_success(ERK(Evolve)(memory_, 1e6 * h_, y_, &t_, ARK_ONE_STEP), "Evolve");
    }
    end_hook();
    return {(now() - start) / steps, times_.hook / steps, times_.callbacks / steps};
  }

  N_Vector state() const { return y_; }

  // Timed copies of those given.
  arkproj::Invariants invariants;

 private:
  static int call_rhs(double t, N_Vector y, N_Vector f, void* data) {
    auto& self = *static_cast<HookTimer*>(data);
    self.end_hook();
    return self.rhs_(t, y, f);
  }

  void end_hook() {
    if (hook_start_ != 0) times_.hook += now() - hook_start_;
    hook_start_ = 0;
  }

  template <class... Args>
  void time(arkproj::Callback<Args...>& callback) {
    if (!callback) return;
    callback = [this, inner = callback](Args... args) {
      const double start = now();
      if (hook_start_ == 0) hook_start_ = start;
      inner(args...);
      times_.callbacks += now() - start;
    };
  }

  arkproj::RhsFn rhs_;
  examples::Vector y_;
  double h_;
  double t_ = 0;
  void* memory_;
  std::unique_ptr<arkproj::Projector> projector_;
  Hook hook_;
  double hook_start_ = 0;
  Times times_;
};

}  // namespace benchmarks
