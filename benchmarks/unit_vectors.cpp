// A million unit vectors under RK4, projected by the library and normalised by hand.
#include <sunmatrix/sunmatrix_sparse.h>

#include <fstream>
#include <numeric>

#include "benchmarks/kepler_callbacks.hpp"
#include "benchmarks/report.hpp"
#include "examples/common/tables.hpp"

namespace benchmarks {
namespace {

constexpr sunindextype kSpins = 1000000;
constexpr sunindextype kLength = 3 * kSpins;
// The guard looks at each of the first 8 steps.
constexpr int kRounds = 80;
constexpr double kStep = 0.02;

Eigen::Map<Eigen::Matrix3Xd> spins(N_Vector y) { return {NV_DATA_S(y), 3, kSpins}; }

// A ring of Heisenberg spins.
void rhs(double /*t*/, N_Vector y, N_Vector f) {
  const auto s = spins(y);
  for (sunindextype i = 0; i < kSpins; ++i) {
    spins(f).col(i) =
        s.col(i).cross(s.col(i > 0 ? i - 1 : kSpins - 1) + s.col(i + 1 < kSpins ? i + 1 : 0));
  }
}

std::vector<double> start() {
  std::vector<double> state;
  for (sunindextype i = 0; i < kSpins; ++i) {
    const auto site = static_cast<double>(i);
    const double tilt = 1 + 0.5 * std::sin(site * site);
    state.insert(state.end(), {std::sin(tilt) * std::cos(site), std::sin(tilt) * std::sin(site),
                               std::cos(tilt)});
  }
  return state;
}

double resident_vectors() {
  std::ifstream status("/proc/self/status");
  std::string key;
  while (status >> key && key != "VmRSS:") continue;
  double kilobytes = NAN;
  status >> kilobytes;
  return kilobytes * 1024 / (sizeof(double) * kLength);
}

struct Ring {
  Ring() : y(examples::serial_vector(start(), context)), erk(rhs, y, context) {
    examples::use_rk4(erk, kStep);
  }
  double time_step() {
    return seconds(
        [&] { examples::require_success(ERK(Evolve)(erk, 1e9, y, &t, ARK_ONE_STEP), "Evolve"); });
  }

  examples::Context context;
  examples::Vector y;
  examples::ErkStep erk;
  double t = 0;
};

}  // namespace

void unit_vectors() {
  heading("A million unit vectors, RK4");
  Ring by_hand;
  ERK(SetPostprocessStepFn)
  (by_hand.erk, [](double, N_Vector y, void*) {
    for (sunindextype i = 0; i < kSpins; ++i) spins(y).col(i) *= 1 / spins(y).col(i).norm();
    return 0;
  });
  Ring ring;
  const examples::Matrix pattern(SUNSparseMatrix(kSpins, kLength, kLength, CSR_MAT, ring.context));
  for (sunindextype m = 0; m <= kSpins; ++m) SM_INDEXPTRS_S(pattern)[m] = 3 * m;
  std::iota(SM_INDEXVALS_S(pattern), SM_INDEXVALS_S(pattern) + kLength, 0);
  for (int step = 0; step < 2; ++step) ring.time_step(), by_hand.time_step();

  const double before = resident_vectors();
  arkproj::Projector projector(
      {kSpins,
       [](double, N_Vector y, double* values) {
         Eigen::Map<Eigen::RowVectorXd>(values, kSpins) = spins(y).colwise().squaredNorm();
       },
       arkproj::SparseFunction{[](double, N_Vector y, SUNMatrix rows) {
                                 Eigen::Map<Eigen::Matrix3Xd>(SM_DATA_S(rows), 3, kSpins) =
                                     2 * spins(y);
                               },
                               pattern}},
      ring.context);
  projector.attach(arkproj::Stepper::kErkStep, ring.erk, ring.t, ring.y);
  const std::vector<double> times =
      best_of(kRounds, {[&] { return by_hand.time_step(); }, [&] { return ring.time_step(); }});
  std::printf("the step by hand takes %.0f ms\n", 1e3 * times[0]);
  at_most("projected step / step normalised by hand", times[1] / times[0], 1.35);
  at_most("memory added, in state vectors", resident_vectors() - before, 12);
  ratio("corrections a step", static_cast<double>(projector.summary().iterations) / kRounds);
}

}  // namespace benchmarks
