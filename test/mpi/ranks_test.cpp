// Run on one, two and three ranks. Each rank compares its part with a serial run of its own.
#include <mpi.h>
#include <nvector/nvector_mpiplusx.h>
#include <nvector/nvector_parallel.h>

#include "test/support/models.hpp"

namespace support {
namespace {

using arkproj::Options;

constexpr int kOscillators = 13;

enum class Layout { kSerial, kParallel, kPlusX };

// Plane oscillators q' = p, p' = -(1 + |q|^2) q, coupled through the norm over all of them. They
// keep their energy and their angular momentum. The ranks hold uneven parts, or with `sparing`
// the first of several holds nothing.
class Oscillators {
 public:
  explicit Oscillators(Layout layout, bool sparing = false) : layout_(layout) {
    if (layout != Layout::kSerial) {
      MPI_Comm_rank(MPI_COMM_WORLD, &rank_);
      MPI_Comm_size(MPI_COMM_WORLD, &ranks_);
    }
    const auto boundary = [&](int rank) {
      if (sparing && rank == 1 && ranks_ > 1) return 0;
      return 4 * (kOscillators * rank * rank / (ranks_ * ranks_));
    };
    first_ = boundary(rank_);
    length_ = boundary(rank_ + 1) - first_;
  }

  bool last_rank() const { return rank_ + 1 == ranks_; }

  State part_of(const State& whole) const {
    return {whole.begin() + first_, whole.begin() + first_ + length_};
  }
  State part_of(N_Vector y) const { return {data(y), data(y) + length_}; }

  MakeVector maker() {
    return [this](const State& whole, SUNContext context) {
      if (layout_ == Layout::kSerial) return examples::serial_vector(whole, context);
      locals_.push_back(examples::serial_vector(part_of(whole), context));
      Vector y(
          layout_ == Layout::kPlusX
              ? N_VMake_MPIPlusX(MPI_COMM_WORLD, locals_.back(), context)
              : N_VNew_Parallel(MPI_COMM_WORLD, length_, sunindextype{4} * kOscillators, context));
      std::copy_n(whole.begin() + first_, length_, data(y));
      return y;
    };
  }

  // Each group of four is (q1, q2, p1, p2).
  Model model(int count) const {
    State start(std::size_t{4} * kOscillators);
    for (std::size_t i = 0; i < start.size(); ++i)
      start[i] = 0.3 * std::sin(static_cast<double>(i * i + 1));
    const auto each = [this](N_Vector y, N_Vector out, auto rule) {
      const double stiffness = 1 + sums(y)[0];
      for (int i = 0; i < length_; i += 4) {
        const std::array<double, 4> result = rule(data(y) + i, stiffness);
        std::copy(result.begin(), result.end(), data(out) + i);
      }
    };
    return {[=](double, N_Vector y, N_Vector f) {
              each(y, f, [](const double* x, double k) {
                return std::array{x[2], x[3], -k * x[0], -k * x[1]};
              });
            },
            {count,
             [this, count](double, N_Vector y, double* values) {
               const auto [q, p, angular] = sums(y);
               values[0] = (p + q) / 2 + q * q / 4;
               if (count > 1) values[1] = angular;
             },
             [=](double, N_Vector y, N_Vector* G) {
               each(y, G[0], [](const double* x, double k) {
                 return std::array{k * x[0], k * x[1], x[2], x[3]};
               });
               if (count == 1) return;
               each(y, G[1], [](const double* x, double) {
                 return std::array{x[3], -x[2], -x[1], x[0]};
               });
             }},
            start};
  }

 private:
  std::array<double, 3> sums(N_Vector y) const {
    std::array<double, 3> result{};
    for (const double* x = data(y); x < data(y) + length_; x += 4) {
      result[0] += x[0] * x[0] + x[1] * x[1];
      result[1] += x[2] * x[2] + x[3] * x[3];
      result[2] += x[0] * x[3] - x[1] * x[2];
    }
    if (layout_ != Layout::kSerial) {
      MPI_Allreduce(MPI_IN_PLACE, result.data(), 3, MPI_DOUBLE, MPI_SUM, MPI_COMM_WORLD);
    }
    return result;
  }

  Layout layout_;
  int rank_ = 0;
  int ranks_ = 1;
  int first_ = 0;
  int length_ = 0;
  std::vector<Vector> locals_;
};

TEST(Ranks, EveryMethodAgreesWithTheSerialRun) {
  Oscillators serial(Layout::kSerial);
  for (const Layout layout : {Layout::kParallel, Layout::kPlusX}) {
    Oscillators spread(layout);
    for (const int count : {1, 2}) {
      for (NamedOptions method : every_method(spread.model(count))) {
        Simulation reference(serial.model(count), Fixed{0.125},
                             options_for(method.name, serial.model(count)));
        reference.evolve(0.45);
        for (const arkproj::Solver solver : kSolvers) {
          method.options.solver = solver;
          Simulation run(spread.model(count), Fixed{0.125}, method.options, spread.maker());
          run.evolve(0.45);
          EXPECT_LT(distance(spread.part_of(run.y), spread.part_of(reference.state())), 1e-11)
              << method.name;
          EXPECT_LT(run.defect(), 1e-13);
          EXPECT_NEAR(run.summary().max_correction, reference.summary().max_correction, 1e-11);
          EXPECT_NEAR(run.projector.last_multipliers()[0],
                      reference.projector.last_multipliers()[0], 1e-11);
        }
      }
    }
  }
}

// After its own collective calls, `callback` gives `status` on one rank, at one call.
template <class... Args>
void sabotage(arkproj::Callback<Args...>& callback, int& countdown, int status) {
  callback = [&countdown, status, good = callback](Args... args) {
    good(args...);
    return --countdown == 0 ? status : 0;
  };
}

bool same_on_all_ranks(const std::string& text) {
  std::array<long, 2> range{static_cast<long>(std::hash<std::string>()(text) >> 2U), 0};
  range[1] = -range[0];
  MPI_Allreduce(MPI_IN_PLACE, range.data(), 2, MPI_LONG, MPI_MAX, MPI_COMM_WORLD);
  return range[0] == -range[1];
}

TEST(Ranks, OneMayHoldNoElements) {
  Oscillators spread(Layout::kPlusX, true);
  const Context context;
  const Vector ones = spread.maker()(State(std::size_t{4} * kOscillators, 1.0), context);
  for (const arkproj::Solver solver : kSolvers) {
    Options options = options_for("a", spread.model(2));
    options.solver = solver;
    options.weights = ones;
    EXPECT_LT(Simulation(spread.model(2), Fixed{0.125}, options, spread.maker()).step(4), 1e-13);
  }
}

TEST(Ranks, AFailureOnOneRankIsTheSameErrorOnAll) {
  Oscillators spread(Layout::kParallel);
  for (const char* name : {"b", "c", "a", "symmetric", "doy2"}) {
    for (int trial = 0; trial < 36; ++trial) {
      const int victim = trial % 3;
      const int status = trial % 2 == 0 ? -1 : 1;
      int countdown = 0;
      Model model = spread.model(2);
      Options options = options_for(name, model);
      options.solver = kSolvers.at(trial / 6 % 3);
      if (victim == 0) sabotage(model.invariants.values, countdown, status);
      if (victim == 1) sabotage(model.invariants.gradients, countdown, status);
      if (victim == 2) sabotage(options.rhs, countdown, status);
      Simulation run(model, Fixed{0.125}, options, spread.maker());
      // NOLINTNEXTLINE(clang-analyzer-deadcode.DeadStores): the sabotaged callback reads it
      countdown = spread.last_rank() ? 1 + trial / 6 : 0;
      std::string outcome = "finished";
      try {
        run.evolve(0.95);
      } catch (const arkproj::Error& error) {
        outcome = std::to_string(error.flag()) + error.what();
        run.evolve(1);
      }
      EXPECT_TRUE(same_on_all_ranks(outcome)) << outcome;
      EXPECT_TRUE(status > 0 || victim == 2 || outcome.rfind("-205", 0) == 0) << name << outcome;
      EXPECT_LT(run.defect(), 1e-13);
    }
  }
}

TEST(Ranks, AnAdaptiveRunRetriesOnAllRanks) {
  Oscillators spread(Layout::kPlusX);
  int countdown = spread.last_rank() ? 5 : 0;
  Model model = spread.model(2);
  sabotage(model.invariants.gradients, countdown, 1);
  Simulation run(model, Adaptive{1e-5}, {}, spread.maker());
  run.evolve(2);
  EXPECT_EQ(run.summary().retries, 1);
  EXPECT_EQ(arkproj::check(model.invariants, model.rhs, 2, run.y).message, "");
}

TEST(Ranks, LocalValuesAreRefused) {
  int ranks = 0;
  MPI_Comm_size(MPI_COMM_WORLD, &ranks);
  if (ranks == 1) GTEST_SKIP() << "one rank's values are global";
  Oscillators spread(Layout::kParallel);
  Model model = spread.model(1);
  model.invariants.values = [](double, N_Vector y, double* I) { I[0] = N_VDotProdLocal(y, y); };
  EXPECT_TRUE(fails_with(ARKPROJ_CALLBACK_FAIL, "global values",
                         [&] { Simulation(model, Fixed{0.1}, {}, spread.maker()); }));
}

}  // namespace
}  // namespace support

int main(int argc, char** argv) {
  MPI_Init(&argc, &argv);
  testing::InitGoogleTest(&argc, argv);
  const int result = RUN_ALL_TESTS();
  MPI_Finalize();
  return result;
}
