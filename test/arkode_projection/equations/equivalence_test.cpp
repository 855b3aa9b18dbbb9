// The paper's equivalence theorems, on seeded random polynomial invariants and on Kepler.
#include <Eigen/Dense>
#include <arkode_projection/autodiff.hpp>
#include <random>

#include "test/support/models.hpp"

namespace support {
namespace {

using arkproj::Direction;
using arkproj::DiscreteGradient;
using arkproj::Method;
using arkproj::Options;
using Eigen::MatrixXd;
using Eigen::VectorXd;

constexpr int kSize = 5;

MatrixXd gradients_at(const arkproj::Invariants& invariants, N_Vector y) {
  MatrixXd result(N_VGetLength(y), invariants.count);
  std::vector<Vector> owners;
  std::vector<N_Vector> columns(invariants.count);
  for (int m = 0; m < invariants.count; ++m) {
    columns[m] = owners.emplace_back(N_VMake_Serial(N_VGetLength(y), &result(0, m), y->sunctx));
  }
  invariants.gradients(0, y, columns.data());
  return result;
}

// Cubic invariants, and a linear field that is projected onto their level set.
Model random_model(int count, unsigned seed) {
  std::mt19937 random(seed);
  const auto draw = [&](int rows, int columns) {
    return MatrixXd(MatrixXd::NullaryExpr(
        rows, columns, [&] { return 2 * static_cast<double>(random()) / 4294967296.0 - 1; }));
  };
  const MatrixXd terms = draw(count, 3 * kSize);
  const auto invariants = arkproj::differentiate(count, [=](double, const auto* x, auto* values) {
    for (int m = 0; m < count; ++m) {
      values[m] = 3.0 * x[m];
      for (int i = 0; i < kSize; ++i) {
        values[m] += x[i] * (terms(m, i) + terms(m, kSize + i) * x[(i + 1) % kSize] +
                             terms(m, 2 * kSize + i) * x[i] * x[(i + 2) % kSize]);
      }
    }
  });
  const MatrixXd field = draw(kSize, kSize + 1);
  const auto rhs = [=](double, N_Vector y, N_Vector f) {
    const MatrixXd g = gradients_at(invariants, y);
    const VectorXd free = field * Eigen::Map<VectorXd>(data(y), kSize).homogeneous();
    Eigen::Map<VectorXd>(data(f), kSize) =
        free - g * (g.transpose() * g).partialPivLu().solve(g.transpose() * free);
  };
  const VectorXd start = 0.5 * draw(kSize, 1);
  return {rhs, invariants, {start.begin(), start.end()}};
}

State after(const Model& model, const Options& options, int steps) {
  Simulation run(model, Fixed{0.1}, options);
  run.step(steps);
  return run.state();
}

void expect_equivalent_forms(const Model& model) {
  for (const auto increment : {arkproj::Increment::kArkode, arkproj::Increment::kMidpoint}) {
    for (const Direction direction : {Direction::kA, Direction::kB, Direction::kC, Direction::kD}) {
      Options options;
      options.rhs = model.rhs;
      options.increment = increment;
      options.direction = direction;
      const State projected = after(model, options, 3);
      for (const DiscreteGradient gradient :
           {DiscreteGradient::kGonzalez, DiscreteGradient::kAvf, DiscreteGradient::kItohAbe,
            DiscreteGradient::kSymmetricItohAbe}) {
        options.discrete_gradient = gradient;
        for (const Method method : {Method::kOblique, Method::kTensor}) {
          options.method = method;
          EXPECT_LT(distance(after(model, options, 3), projected), 1e-13);
        }
      }
    }
  }
}

TEST(Equivalence, AllThreeFormsAgreeOnRandomPolynomials) {
  for (unsigned seed = 0; seed < 9; ++seed) {
    SCOPED_TRACE(seed);
    expect_equivalent_forms(random_model(1 + static_cast<int>(seed % 3), seed));
  }
}

TEST(Equivalence, AllThreeFormsAgreeOnKepler) {
  for (const std::vector<int>& integrals : {std::vector{1}, {1, 2}, {1, 2, 3}}) {
    expect_equivalent_forms(kepler(integrals));
  }
}

// The Itoh-Abe quotients, straight from their definition.
MatrixXd itoh_abe(const Model& model, const State& z, SUNContext context) {
  const Vector point = examples::serial_vector(model.start, context);
  MatrixXd result(kSize, model.invariants.count);
  VectorXd before(model.invariants.count);
  VectorXd now(model.invariants.count);
  model.invariants.values(0, point, before.data());
  for (int k = 0; k < kSize; ++k, before = now) {
    data(point)[k] = z[k];
    model.invariants.values(0, point, now.data());
    result.row(k) = (now - before) / (z[k] - model.start[k]);
  }
  return result;
}

TEST(Equivalence, TheStepSatisfiesThePapersExplicitTensor) {
  const Context context;
  for (unsigned seed = 0; seed < 10; ++seed) {
    const int count = 1 + static_cast<int>(seed % 2);
    const Model model = random_model(count, seed);
    Options options;
    options.method = Method::kTensor;
    options.direction = Direction::kB;
    options.discrete_gradient = DiscreteGradient::kItohAbe;
    const State z = after(model, options, 1);
    const State y = after(model, unprojected(), 1);

    // Entry (i, j, k) of the wedge product is the minor of [increment, A] on those rows.
    const MatrixXd a =
        gradients_at(model.invariants, examples::serial_vector(model.start, context));
    const MatrixXd b = itoh_abe(model, z, context);
    MatrixXd factors(kSize, 1 + count);
    for (int i = 0; i < kSize; ++i) factors.row(i) << y[i] - model.start[i], a.row(i);
    for (int i = 0; i < kSize; ++i) {
      double sum = 0;
      for (int j = 0; j < kSize; ++j) {
        if (count == 1)
          sum += factors(std::array{i, j}, Eigen::indexing::all).determinant() * b(j, 0);
        for (int k = 0; k < kSize && count == 2; ++k) {
          sum +=
              factors(std::array{i, j, k}, Eigen::indexing::all).determinant() * b(j, 0) * b(k, 1);
        }
      }
      EXPECT_NEAR(z[i] - model.start[i], sum / (b.transpose() * a).determinant(), 1e-14) << seed;
    }
    EXPECT_GT(distance(z, y), 1e-12) << "the correction is too small to test anything";
  }
}

TEST(Equivalence, TheGeneralMethodIsAProjectionWithTheMatchingDenominator) {
  const Model model = kepler({1});
  Options options;
  options.direction = Direction::kB;
  const State projected = after(model, options, 10);
  options.method = Method::kGeneral;
  EXPECT_GT(distance(after(model, options, 10), projected), 1e-4);
  options.denominator = {Direction::kB, Direction::kDiscreteGradient};
  EXPECT_LT(distance(after(model, options, 10), projected), 1e-13);
}

}  // namespace
}  // namespace support
