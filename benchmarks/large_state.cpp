// A million unknowns and two invariants: the library's own time against bare passes over memory.
#include <Eigen/Dense>

#include "benchmarks/hook_timer.hpp"
#include "examples/problems/schrodinger.hpp"

namespace benchmarks {
namespace {

using examples::Schrodinger;

// The least that method c can do: one pass for the Gram matrix, one for the correction, and a copy
// of the last good state.
class Streaming {
 public:
  explicit Streaming(const HookTimer& run)
      : invariants_(run.invariants),
        first_(N_VClone(run.state())),
        second_(N_VClone(run.state())),
        saved_(N_VClone(run.state())) {
    invariants_.values(0, run.state(), targets_.data());
  }

  void operator()(N_Vector y) {
    Eigen::Vector2d values;
    std::array<N_Vector, 2> gradients{first_, second_};
    invariants_.values(0, y, values.data());
    invariants_.gradients(0, y, gradients.data());
    Eigen::Array4d aa = Eigen::Array4d::Zero(), ab = aa, bb = aa;
    const auto a = view(first_);
    const auto b = view(second_);
    for (Eigen::Index i = 0; i < a.size(); i += 4) {
      aa += a.segment<4>(i) * a.segment<4>(i);
      ab += a.segment<4>(i) * b.segment<4>(i);
      bb += b.segment<4>(i) * b.segment<4>(i);
    }
    const Eigen::Matrix2d gram{{aa.sum(), ab.sum()}, {ab.sum(), bb.sum()}};
    const Eigen::Vector2d multipliers = gram.inverse() * (targets_ - values);
    view(y) += multipliers[0] * a + multipliers[1] * b;
    invariants_.values(0, y, values.data());
    view(saved_) = view(y);
  }

 private:
  static Eigen::Map<Eigen::ArrayXd> view(N_Vector v) { return {NV_DATA_S(v), NV_LENGTH_S(v)}; }

  const arkproj::Invariants& invariants_;
  examples::Vector first_, second_, saved_;
  Eigen::Vector2d targets_;
};

}  // namespace

void large_state() {
  heading("Schrodinger equation, a million unknowns, 2 invariants");
  const examples::Context context;
  const Schrodinger problem(500000, Schrodinger::Layout::kSerial, 1);
  const auto make = [&] {
    return HookTimer(problem.rhs(), problem.invariants(), problem.initial_state(context),
                     Schrodinger::kStepSize);
  };
  HookTimer plain = make();
  HookTimer library = make();
  HookTimer by_hand = make();
  Streaming streaming(by_hand);
  plain.use_hook([](N_Vector) {});
  library.use_library();
  by_hand.use_hook(std::ref(streaming));

  // The conservation guard's first looks are left out; its later ones are not.
  library.run(10);
  // A difference of times needs many samples, taken in turn.
  constexpr int kSteps = 128;
  std::array<HookTimer::Times, 3> times{};
  const std::array runs{&plain, &library, &by_hand};
  for (int step = 0; step < kSteps; ++step) {
    for (std::size_t k = 0; k < runs.size(); ++k) {
      const HookTimer::Times one = runs[k]->run(1);
      times[k].step += one.step / kSteps;
      times[k].hook += one.hook / kSteps;
      times[k].callbacks += one.callbacks / kSteps;
    }
  }
  const auto own = [&](std::size_t k) {
    return times[k].hook - times[k].callbacks - times[0].hook;
  };
  std::printf("the plain step takes %.1f ms, and streaming %.2f ms\n", 1e3 * times[0].step,
              1e3 * own(2));
  at_most("the library's own time / streaming", own(1) / own(2), 1.3);
  ratio("projected step / plain step", times[1].step / times[0].step);
}

}  // namespace benchmarks
