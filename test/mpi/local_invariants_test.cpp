// Each rank has its own constraints on its own unknowns.
#include <mpi.h>
#include <nvector/nvector_mpiplusx.h>
#include <nvector/nvector_parallel.h>
#include <sunmatrix/sunmatrix_sparse.h>

#include <list>

#include "test/support/models.hpp"

#ifdef ARKPROJ_HAVE_KLU

namespace support {
namespace {

using arkproj::Options;

int own_rank() {
  int rank = 0;
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  return rank;
}

long library_reductions = 0;

// Rank r holds r + 1 circles. Those of rank 0 rest, so it never needs a correction.
class Circles {
 public:
  explicit Circles(bool plus_x = false)
      : plus_x_(plus_x),
        pattern_(SUNSparseMatrix(count_, 2 * count_, 2 * count_, CSR_MAT, context_)) {
    for (sunindextype m = 0; m <= count_; ++m) SM_INDEXPTRS_S(pattern_)[m] = 2 * m;
    for (sunindextype i = 0; i < 2 * count_; ++i) SM_INDEXVALS_S(pattern_)[i] = i;
  }

  static double speed(sunindextype m) { return own_rank() * (1 + 0.1 * static_cast<double>(m)); }

  State solution(double t, double radius = 1) const {
    State state;
    for (sunindextype m = 0; m < count_; ++m) {
      for (const double value : on_circle(speed(m) * t, radius)) state.push_back(value);
    }
    return state;
  }
  State state(N_Vector y) const { return {data(y), data(y) + 2 * count_}; }

  Model model() {
    return {[this](double, N_Vector y, N_Vector f) {
              // A real right-hand side communicates, so the ranks must call it equally often.
              MPI_Barrier(MPI_COMM_WORLD);
              for (sunindextype m = 0; m < count_; ++m) {
                data(f)[2 * m] = -speed(m) * data(y)[2 * m + 1] - damping * data(y)[2 * m];
                data(f)[2 * m + 1] = speed(m) * data(y)[2 * m] - damping * data(y)[2 * m + 1];
              }
            },
            {static_cast<int>(count_),
             [this](double, N_Vector y, double* values) {
               squares(y, 1, values);
               return std::exchange(next_status, 0);
             },
             arkproj::SparseFunction{[this](double, N_Vector y, SUNMatrix rows) {
                                       for (sunindextype i = 0; i < 2 * count_; ++i)
                                         SM_DATA_S(rows)[i] = 2 * data(y)[i];
                                     },
                                     pattern_}},
            solution(0)};
  }

  void squares(N_Vector y, double factor, double* values) const {
    for (sunindextype m = 0; m < count_; ++m)
      values[m] = factor * (std::pow(data(y)[2 * m], 2) + std::pow(data(y)[2 * m + 1], 2));
  }

  MakeVector maker() {
    return [this](const State& own, SUNContext context) {
      long length = 2 * count_;
      MPI_Allreduce(MPI_IN_PLACE, &length, 1, MPI_LONG, MPI_SUM, MPI_COMM_WORLD);
      N_Vector local = locals_.emplace_back(examples::serial_vector(own, context));
      Vector y(plus_x_ ? N_VMake_MPIPlusX(MPI_COMM_WORLD, local, context)
                       : N_VNew_Parallel(MPI_COMM_WORLD, 2 * count_, length, context));
      std::copy(own.begin(), own.end(), data(y));
      if (plus_x_) return y;
      y->ops->nvdotprodmultiallreduce = [](int count, N_Vector x, double* sums) {
        ++library_reductions;
        return N_VDotProdMultiAllReduce_Parallel(count, x, sums);
      };
      return y;
    };
  }

  int next_status = 0;
  double damping = 0;

 private:
  sunindextype count_ = own_rank() + 1;
  bool plus_x_;
  Context context_;
  examples::Matrix pattern_;
  std::list<Vector> locals_;
};

Options local(Options options = {}) {
  options.local_invariants = true;
  return options;
}

TEST(LocalInvariants, StepsAndOutputsHoldThemOnEveryRank) {
  for (const bool plus_x : {false, true}) {
    for (const arkproj::Solver solver : kSolvers) {
      Circles circles(plus_x);
      Options options = local();
      options.solver = solver;
      Simulation run(circles.model(), Adaptive{1e-7}, options, circles.maker());
      // Its last stage is reused unless a correction has changed the state.
      ERKStepSetTableNum(run.erk, ARKODE_DORMAND_PRINCE_7_4_5);
      ERK(SetMaxStep)(run.erk, 1);
      EXPECT_LT(run.step(30), 1e-15);
      run.projector.set_options(options);
      run.evolve(50.01);
      EXPECT_LT(run.defect(), 1e-15);
      EXPECT_LT(distance(circles.state(run.y), circles.solution(50.01)), 1e-4);
    }
  }
}

TEST(LocalInvariants, AStepTakesOneReduction) {
  Circles circles;
  Simulation run(circles.model(), Fixed{0.1}, local(), circles.maker());
  run.step(120);
  run.projector.set_stop_time(22);
  library_reductions = 0;
  run.evolve(22);
  // One is for the call's arguments.
  EXPECT_EQ(library_reductions, 100 + 1);
}

TEST(LocalInvariants, AFailureOnOneRankIsRetriedOrReportedOnAll) {
  Circles circles;
  Simulation run(circles.model(), Adaptive{1e-7}, local(), circles.maker());
  run.evolve(1);
  run.projector.reset(1, run.y);
  if (own_rank() == 0) circles.next_status = 1;
  run.evolve(2);
  EXPECT_EQ(run.summary().retries, 1);
  run.projector.reset(2, run.y);
  if (own_rank() == 0) circles.next_status = -1;
  EXPECT_TRUE(fails_with(ARKPROJ_CALLBACK_FAIL,
                         own_rank() == 0 ? "invariant function" : "another rank",
                         [&] { run.evolve(3); }));
  run.evolve(3);
  EXPECT_LT(distance(circles.state(run.y), circles.solution(3)), 1e-4);
}

TEST(LocalInvariants, ABadOptionOnOneRankIsRefusedOnAll) {
  Circles circles;
  Simulation run(circles.model(), Fixed{0.1}, local(), circles.maker());
  const Vector weights(N_VClone(run.y));
  N_VConst(own_rank() == 0 ? -1 : 1, weights);
  Options options = local();
  options.weights = weights;
  EXPECT_TRUE(fails_with(ARKPROJ_ILL_INPUT, "", [&] { run.projector.set_options(options); }));
  N_VConst(2, weights);
  run.projector.set_options(options);
  EXPECT_LT(run.step(10), 1e-15);
}

// Only one rank needs the deeper rungs, and their work vectors.
TEST(LocalInvariants, NoRankClonesAVectorAlone) {
  Circles circles(true);
  Model model = circles.model();
  // Nearly parallel rows, so that a solve from afar is damped.
  const Context context;
  const examples::Matrix pattern(SUNSparseMatrix(2, 2L * (own_rank() + 1), 4, CSR_MAT, context));
  const auto values = [](double, N_Vector y, double* I) {
    I[0] = std::pow(data(y)[0], 2) + std::pow(data(y)[1], 2);
    I[1] = I[0] + 0.01 * data(y)[1];
  };
  const auto rows = [](double, N_Vector y, SUNMatrix G) {
    for (int k = 0; k < 4; ++k) {
      SM_INDEXPTRS_S(G)[k / 2 + 1] = k + 1;
      SM_INDEXVALS_S(G)[k] = k % 2;
      SM_DATA_S(G)[k] = 2 * data(y)[k % 2] + (k == 3 ? 0.01 : 0);
    }
  };
  model.invariants = {2, values, arkproj::SparseFunction{rows, pattern}};
  Simulation run(model, Fixed{0.1}, local(), circles.maker());
  if (own_rank() == 0) data(run.y)[1] = 0.5;
  run.projector.project(0, run.y);
  EXPECT_LT(distance(circles.state(run.y), circles.solution(0)), 1e-11);
}

TEST(LocalInvariants, RestartsRatesAndGivenStatesWork) {
  Circles circles;
  circles.damping = 0.1;
  Options options = local();
  options.follow_restarts = true;
  options.rates = [&](double, N_Vector y, double* rates) { circles.squares(y, -0.2, rates); };
  Simulation run(circles.model(), Fixed{0.01}, options, circles.maker());
  run.step(10);
  const double source = own_rank() == 0 ? 2 : 1;
  N_VScale(source, run.y, run.y);
  ERK(Reset)(run.erk, run.t, run.y);
  run.evolve(1.005);
  EXPECT_LT(distance(circles.state(run.y), circles.solution(1.005, source * std::exp(-0.1005))),
            1e-7);

  arkproj::Projector unattached(circles.model().invariants, run.context, local());
  const Vector y = circles.maker()(circles.solution(0), run.context);
  unattached.set_targets_from_state(0, y);
  N_VScale(1 + own_rank(), y, y);
  unattached.project(1, y);
  EXPECT_LT(distance(circles.state(y), circles.solution(0)), 1e-15);
}

}  // namespace
}  // namespace support

#endif
