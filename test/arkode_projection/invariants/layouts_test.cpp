// The kernels differ with the count of invariants, the length of the state and the layout of sparse
// rows. Linear invariants have a closed form for all of them.
#include <sunmatrix/sunmatrix_sparse.h>

#include <Eigen/Dense>
#include <numeric>
#include <random>

#include "test/support/models.hpp"

namespace support {
namespace {

using arkproj::Options;
using Eigen::MatrixXd;
using Eigen::VectorXd;

Eigen::Map<VectorXd> view(N_Vector y) { return {data(y), N_VGetLength(y)}; }

VectorXd uniform(Eigen::Index size, double low, double high, std::mt19937& random) {
  std::uniform_real_distribution<double> distribution(low, high);
  return VectorXd::NullaryExpr(size, [&] { return distribution(random); });
}

// The point of A z = A x that is nearest to y, with this mobility.
VectorXd nearest(const MatrixXd& rows, const VectorXd& x, const VectorXd& y,
                 const VectorXd& mobility) {
  const MatrixXd directions = mobility.asDiagonal() * rows.transpose();
  return y + directions * (rows * directions).fullPivLu().solve(rows * (x - y));
}

arkproj::InvariantFn values_of(const MatrixXd& rows) {
  return [&rows](double, N_Vector y, double* values) {
    Eigen::Map<VectorXd>(values, rows.rows()) = rows * view(y);
  };
}

Options unguarded() {
  Options options;
  options.conservation_guard = false;
  return options;
}

TEST(Layouts, EveryCountOfDenseInvariantsGivesTheLeastCorrection) {
  std::mt19937 random(5);
  const Context context;
  for (int count = 1; count <= 10; ++count) {
    for (const int length : {count + 1, count + 2, 31}) {
      MatrixXd rows = uniform(Eigen::Index{count} * length, -1, 1, random).reshaped(count, length);
      rows.diagonal().array() += 4;
      const auto gradients = [&](double, N_Vector, N_Vector* columns) {
        for (int m = 0; m < count; ++m) view(columns[m]) = rows.row(m);
      };
      const Vector y(N_VNew_Serial(length, context));
      const Vector weights(N_VClone(y));
      view(weights) = uniform(length, 1, 2, random);
      for (const arkproj::Solver solver : kSolvers) {
        for (const bool weighted : {false, true}) {
          Options options = unguarded();
          options.solver = solver;
          if (weighted) options.weights = weights;
          arkproj::Projector projector({count, values_of(rows), gradients}, context, options);
          const VectorXd start = view(y) = uniform(length, 1, 2, random);
          projector.set_targets_from_state(0, y);
          view(y) += uniform(length, -1e-4, 1e-4, random);
          const VectorXd expected =
              nearest(rows, start, view(y), view(weights).array().pow(weighted ? -2 : 0));
          projector.project(1, y);
          EXPECT_LT((view(y) - expected).norm(), 1e-14) << count << " in " << length;
          // Further iterations would hide a wrong inverse. Round-off can take a second.
          EXPECT_LE(projector.summary().iterations, 2) << count << " in " << length;
        }
      }
    }
  }
}

TEST(Layouts, MoreInvariantsThanUnknownsAgreeWithAnIndependentFew) {
  std::mt19937 random(6);
  const Context context;
  for (int length = 2; length <= 7; ++length) {
    MatrixXd few =
        uniform(Eigen::Index{length - 1} * length, -1, 1, random).reshaped(length - 1, length);
    few.diagonal().array() += 4;
    const MatrixXd rows = few.replicate(3, 1);
    const auto count = static_cast<int>(rows.rows());
    const auto gradients = [&](double, N_Vector, N_Vector* columns) {
      for (int m = 0; m < count; ++m) view(columns[m]) = rows.row(m);
    };
    arkproj::Projector projector({count, values_of(rows), gradients}, context, unguarded());
    const Vector y(N_VNew_Serial(length, context));
    const VectorXd x = view(y) = VectorXd::Ones(length);
    projector.set_targets_from_state(0, y);
    const VectorXd moved = view(y) += uniform(length, -1e-4, 1e-4, random);
    projector.project(1, y);
    EXPECT_LT((view(y) - nearest(few, x, moved, x)).norm(), 1e-14) << length;
    EXPECT_EQ(projector.summary().rank, length - 1);
  }
}

#ifdef ARKPROJ_HAVE_KLU

// Linear constraints, each on `width` unknowns of its own: consecutive ones, or any.
class DisjointRows {
 public:
  static constexpr int kCount = 7;

  DisjointRows(int width, bool packed, std::mt19937& random)
      : rows(MatrixXd::Zero(kCount, Eigen::Index{kCount} * width)),
        y(N_VNew_Serial(rows.cols(), context)),
        model(SUNSparseMatrix(kCount, rows.cols(), rows.cols(), CSR_MAT, context)),
        width_(width),
        columns_(rows.cols()) {
    std::iota(columns_.begin(), columns_.end(), 0);
    if (!packed) std::shuffle(columns_.begin(), columns_.end(), random);
    const VectorXd entries = uniform(rows.cols(), 0.5, 1, random);
    for (int k = 0; k < rows.cols(); ++k) rows(k / width, columns_[k]) = entries[k];
    fill(model);
  }

  void fill(SUNMatrix matrix) const {
    for (int k = 0; k < rows.cols(); ++k) {
      SM_INDEXPTRS_S(matrix)[k / width_ + 1] = k + 1;
      SM_INDEXVALS_S(matrix)[k] = columns_[k];
      SM_DATA_S(matrix)[k] = rows(k / width_, columns_[k]);
    }
  }
  arkproj::Invariants invariants() const {
    const auto gradients = [this](double, N_Vector, SUNMatrix matrix) { fill(matrix); };
    return {kCount, values_of(rows), arkproj::SparseFunction{gradients, model}};
  }
  std::vector<int> columns_of(int m) const {
    const auto first = columns_.begin() + std::ptrdiff_t{m} * width_;
    return {first, first + width_};
  }
  // Lets entry k stand in the column of entry j, and the reverse.
  void exchange(int k, int j) {
    rows.col(columns_[k]).swap(rows.col(columns_[j]));
    std::swap(columns_[k], columns_[j]);
  }

  Context context;
  MatrixXd rows;
  Vector y;
  examples::Matrix model;

 private:
  int width_;
  std::vector<int> columns_;
};

// The formula of docs/methods.md, for each row.
VectorXd default_mobility(const DisjointRows& problem, const VectorXd& x, const VectorXd& y) {
  VectorXd mobility(y.size());
  for (int m = 0; m < DisjointRows::kCount; ++m) {
    const std::vector<int> columns = problem.columns_of(m);
    const Eigen::ArrayXd value = y(columns).cwiseAbs();
    const Eigen::ArrayXd move = (y - x).eval()(columns).cwiseAbs();
    const double scale = (value + move).square().sum() / (value + move).sum();
    const Eigen::ArrayXd r = (1000 * (value + 16 * move) / scale).min(1);
    mobility(columns) = r.square() + 1e-6 * (r - r.square());
  }
  return mobility;
}

TEST(Layouts, BlocksFollowTheirScalesAsComponentsShrinkAndGrow) {
  std::mt19937 random(7);
  for (int width = 2; width <= 5; ++width) {
    for (const bool packed : {true, false}) {
      DisjointRows problem(width, packed, random);
      const Eigen::Index length = problem.rows.cols();
      arkproj::Projector projector(problem.invariants(), problem.context, unguarded());
      view(problem.y) = uniform(length, 1, 2, random);
      projector.set_targets_from_state(0, problem.y);
      int uneven_steps = 0;
      for (int step = 1; step <= 60; ++step) {
        const VectorXd x = view(problem.y);
        VectorXd y = x;
        // One block's first component becomes tiny or ordinary, and its second makes up for it.
        const int m = static_cast<int>(random() % 2);
        const std::vector<int> columns = problem.columns_of(m);
        y[columns[0]] = random() % 2 == 0 ? 1e-5 : 0.5;
        y[columns[1]] += (problem.rows * (x - y))[m] / problem.rows(m, columns[1]);
        y.array() *= 1 + uniform(length, -1e-6, 1e-6, random).array();
        const VectorXd mobility = default_mobility(problem, x, y);
        uneven_steps += mobility.minCoeff() < 0.5 ? 1 : 0;
        view(problem.y) = y;
        projector.project(step, problem.y);
        ASSERT_LT((view(problem.y) - nearest(problem.rows, x, y, mobility)).norm(), 1e-14)
            << "width " << width << ", step " << step;
      }
      EXPECT_GT(uneven_steps, 10);
      EXPECT_LT(uneven_steps, 55);
    }
  }
}

TEST(Layouts, AnyExchangeOfColumnsInPackedRowsIsNoticed) {
  std::mt19937 random(9);
  for (int k = 0; k + 3 < 3 * DisjointRows::kCount; ++k) {
    DisjointRows problem(3, true, random);
    const Eigen::Index length = problem.rows.cols();
    arkproj::Projector projector(problem.invariants(), problem.context, unguarded());
    // Equal components keep the invariants' values when they change places.
    const VectorXd x = view(problem.y) = VectorXd::Ones(length);
    projector.set_targets_from_state(0, problem.y);
    problem.exchange(k, k + 3);
    const VectorXd y = view(problem.y) += uniform(length, -1e-4, 1e-4, random);
    projector.project(1, problem.y);
    EXPECT_LT((view(problem.y) - nearest(problem.rows, x, y, x)).norm(), 1e-14) << k;
  }
}

TEST(Layouts, TheRankOutlastsANewPatternThatNeedsNoCorrection) {
  std::mt19937 random(10);
  DisjointRows problem(3, true, random);
  Options options = unguarded();
  options.direction = arkproj::Direction::kC;
  arkproj::Projector projector(problem.invariants(), problem.context, options);
  N_VConst(1, problem.y);
  projector.set_targets_from_state(0, problem.y);
  problem.exchange(0, 3);
  projector.project(1, problem.y);
  EXPECT_EQ(projector.summary().rank, DisjointRows::kCount);
}

TEST(Layouts, ConstantEntriesOfTheModelOutlastNewOptions) {
  std::mt19937 random(11);
  const DisjointRows problem(3, true, random);
  const Eigen::Index length = problem.rows.cols();
  // The function writes one entry, which is wrong in the model, and leaves the others.
  const double first = std::exchange(SM_DATA_S(problem.model)[0], -9.0);
  const auto fill = [&](double, N_Vector, SUNMatrix matrix) { SM_DATA_S(matrix)[0] = first; };
  arkproj::Projector projector(
      {DisjointRows::kCount, values_of(problem.rows), arkproj::SparseFunction{fill, problem.model}},
      problem.context, unguarded());
  const VectorXd x = view(problem.y) = VectorXd::Ones(length);
  projector.set_targets_from_state(0, problem.y);
  for (const arkproj::Solver solver : kSolvers) {
    Options options = projector.options();
    options.solver = solver;
    projector.set_options(options);
    const VectorXd y = view(problem.y) += uniform(length, -1e-4, 1e-4, random);
    projector.project(1, problem.y);
    EXPECT_LT((view(problem.y) - nearest(problem.rows, x, y, x)).norm(), 1e-14);
  }
  EXPECT_EQ(SM_DATA_S(problem.model)[0], -9.0);
}

#endif

}  // namespace
}  // namespace support
