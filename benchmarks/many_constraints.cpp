// The pendulum chain against a projection written by hand on KLU, and how its cost grows.
#include <malloc.h>

#include "benchmarks/hook_timer.hpp"
#include "examples/problems/pendulum_chain.hpp"
#ifdef ARKPROJ_HAVE_KLU
#include <klu.h>
#endif

namespace benchmarks {

#ifndef ARKPROJ_HAVE_KLU

void many_constraints() { heading("Pendulum chain: not run, because it needs KLU"); }

#else

namespace {

using examples::PendulumChain;

// Method c for this one problem: the normal matrix is block tridiagonal, and written down directly.
class ChainByHand {
 public:
  ChainByHand(const PendulumChain& chain, int links)
      : chain_(chain), links_(links), links_at_y_(links), defects_(2 * std::size_t(links)) {
    for (int row = 0; row < 2 * links; ++row) {
      starts_.push_back(static_cast<int>(columns_.size()));
      for (int k = std::max(row / 2 * 2 - 2, 0); k < std::min(row / 2 * 2 + 4, 2 * links); ++k) {
        columns_.push_back(k);
      }
    }
    starts_.push_back(static_cast<int>(columns_.size()));
    values_.resize(columns_.size());
    klu_defaults(&common_);
    common_.scale = -1;
    symbolic_ = klu_analyze(2 * links, starts_.data(), columns_.data(), &common_);
  }
  ChainByHand(const ChainByHand&) = delete;
  ChainByHand& operator=(const ChainByHand&) = delete;
  ~ChainByHand() {
    klu_free_numeric(&numeric_, &common_);
    klu_free_symbolic(&symbolic_, &common_);
  }

  void operator()(N_Vector y) {
    double* x = NV_DATA_S(y);
    factor(x);
    for (int iteration = 0; iteration < 10; ++iteration) {
      chain_.constraints(y, defects_.data());
      // About the library's tolerance at the ends of the chain.
      const auto small = [&](double defect) { return std::abs(defect) <= 4.4e-16 * links_; };
      if (std::all_of(defects_.begin(), defects_.end(), small)) return;
      klu_solve(symbolic_, numeric_, 2 * links_, 1, defects_.data(), &common_);
      for (std::size_t i = 0; i < links_at_y_.size(); ++i) {
        const auto [dx, dy, du, dv] = links_at_y_[i];
        const double a = defects_[2 * i];
        const double b = defects_[2 * i + 1];
        const std::array shift{a * dx + b * du, a * dy + b * dv, b * dx, b * dy};
        for (std::size_t c = 0; c < 4; ++c) {
          x[4 * i + c] -= shift.at(c);
          if (i > 0) x[4 * i + c - 4] += shift.at(c);
        }
      }
    }
    throw std::runtime_error("the projection by hand did not converge");
  }

 private:
  void factor(const double* x) {
    for (int i = 0; i < links_; ++i) links_at_y_[i] = chain_.link(x, i);
    for (int i = 0; i < links_; ++i) {
      const auto& p = links_at_y_[i];
      double* length_row = &values_[starts_[2 * std::size_t(i)]];
      double* rate_row = &values_[starts_[2 * std::size_t(i) + 1]];
      for (int j = std::max(i - 1, 0); j < std::min(i + 2, links_); ++j) {
        const auto& q = links_at_y_[j];
        const double sign = j != i ? -1 : (i == 0 ? 1 : 2);
        const double along = p[0] * q[0] + p[1] * q[1];
        *length_row++ = sign * along;
        *length_row++ = sign * (p[0] * q[2] + p[1] * q[3]);
        *rate_row++ = sign * (p[2] * q[0] + p[3] * q[1]);
        *rate_row++ = sign * (p[2] * q[2] + p[3] * q[3] + along);
      }
    }
    if (numeric_ == nullptr) {
      numeric_ = klu_factor(starts_.data(), columns_.data(), values_.data(), symbolic_, &common_);
    } else {
      klu_refactor(starts_.data(), columns_.data(), values_.data(), symbolic_, numeric_, &common_);
    }
  }

  const PendulumChain& chain_;
  int links_;
  std::vector<std::array<double, 4> > links_at_y_;
  std::vector<int> starts_, columns_;
  std::vector<double> values_, defects_;
  klu_common common_{};
  klu_symbolic* symbolic_ = nullptr;
  klu_numeric* numeric_ = nullptr;
};

struct ChainRun {
  ChainRun(int links, SUNContext context)
      : chain(links),
        model(chain.jacobian_model(context)),
        timer([this](double, N_Vector y, N_Vector f) { chain.rhs(y, f); }, chain.invariants(model),
              examples::serial_vector(chain.initial_state(), context), PendulumChain::kStepSize) {}

  PendulumChain chain;
  examples::Matrix model;
  HookTimer timer;
};

// The least of each time over some rounds, for each run.
std::vector<HookTimer::Times> best_times(const std::vector<HookTimer*>& runs, int rounds,
                                         int steps) {
  std::vector<HookTimer::Times> best(runs.size(), {1e9, 1e9, 0});
  for (int round = 0; round < rounds; ++round) {
    for (std::size_t k = 0; k < runs.size(); ++k) {
      const HookTimer::Times times = runs[k]->run(steps);
      best[k].step = std::min(best[k].step, times.step);
      if (times.hook < best[k].hook) best[k] = {best[k].step, times.hook, times.callbacks};
    }
  }
  return best;
}

double allocated_bytes() {
  const struct mallinfo2 heap = mallinfo2();
  return static_cast<double>(heap.uordblks + heap.hblkhd);
}

// Returns the memory that the library takes.
double start_library(ChainRun& run) {
  run.timer.run(1);
  const double before = allocated_bytes();
  run.timer.use_library();
  run.timer.run(10);
  return allocated_bytes() - before;
}

}  // namespace

void many_constraints() {
  heading("Pendulum chain, 100,000 links");
  constexpr int kLinks = 100000;
  const examples::Context context;
  ChainRun plain(kLinks, context);
  ChainRun library(kLinks, context);
  ChainRun by_hand(kLinks, context);
  ChainRun shorter(kLinks / 10, context);
  ChainByHand projection(by_hand.chain, kLinks);
  plain.timer.use_hook([](N_Vector) {});
  by_hand.timer.use_hook(std::ref(projection));
  by_hand.timer.run(11);
  const double memory = start_library(library);
  const double shorter_memory = start_library(shorter);

  const auto times =
      best_times({&plain.timer, &library.timer, &by_hand.timer, &shorter.timer}, 12, 8);
  std::printf("the plain step takes %.1f ms; the library holds %.0f MB\n", 1e3 * times[0].step,
              memory / 1e6);
  at_most("projected step / step projected by hand", times[1].step / times[2].step, 1.5);
  ratio("the same for the projections alone",
        (times[1].hook - times[0].hook) / (times[2].hook - times[0].hook));
  ratio("projected step / plain step", times[1].step / times[0].step);
  at_most("time per step, 100,000 / 10,000 links", times[1].step / times[3].step, 12);
  at_most("memory, 100,000 / 10,000 links", memory / shorter_memory, 12);
}

#endif

}  // namespace benchmarks
