// The reductions and state vectors that docs/performance.md promises.
#include "test/support/models.hpp"
#include "test/support/opaque_vector.hpp"

namespace support {
namespace {

using arkproj::Options;

TEST(Cost, AFixedDirectionTakesTwoReductionsAStepAndOneAnIteration) {
  for (const auto& [model, h] :
       {std::pair{kepler({1}), 0.1}, {kepler({1, 2, 3}), 0.1}, {solar_system(), 100.0}}) {
    for (const std::string name : {"", "b", "c", "own_fixed"}) {
      for (const arkproj::Solver solver : kSolvers) {
        VectorCounts counts;
        Options options = name.empty() ? Options() : options_for(name, opaque(model));
        options.solver = solver;
        Simulation run(opaque(model), Fixed{h}, options, opaque_maker(Reductions::kFused, counts));
        run.step();
        const long before = counts.reductions - run.summary().iterations;
        run.step(200);
        // Each call of Evolve takes one more, for its arguments.
        EXPECT_LE(counts.reductions - before - 200, 2L * 200 + run.summary().iterations) << name;
        EXPECT_GT(run.summary().iterations, 150);
      }
    }
  }
}

long state_vectors(const Model& model, Options options, bool with_metric = false) {
  VectorCounts counts;
  Simulation run(opaque(model), Fixed{0.05}, unprojected(),
                 opaque_maker(Reductions::kFused, counts));
  run.step();
  run.projector.detach();
  const Vector ones(N_VClone(run.y));
  const Vector zeros(N_VClone(run.y));
  N_VConst(1, ones);
  N_VConst(0, zeros);
  if (with_metric) options.weights = ones;
  if (with_metric) options.fixed_components = zeros;
  // This also frees the work space that the projector has kept.
  run.projector.set_options({});
  const long before = counts.live;
  run.projector.set_options(options);
  run.projector.attach(arkproj::Stepper::kErkStep, run.erk, run.t, run.y);
  run.evolve(0.97);
  return counts.live - before;
}

TEST(Cost, AFixedDirectionKeepsAtMostSevenVectorsBesideTheGradients) {
  for (const Model& model : {kepler({1}), solar_system()}) {
    EXPECT_EQ(state_vectors(model, {}), model.invariants.count + 7);
    for (const char* name : {"b", "c", "own_fixed"}) {
      for (const arkproj::Solver solver : kSolvers) {
        Options options = options_for(name, opaque(model));
        options.solver = solver;
        EXPECT_EQ(state_vectors(model, options), model.invariants.count + 4);
        EXPECT_EQ(state_vectors(model, options, true), model.invariants.count + 7);
      }
    }
  }
}

// Circles of different speeds, in `count` groups that each keep their sum of squares.
Model circles(int count, std::size_t length) {
  State start(length);
  for (std::size_t i = 0; i < length; ++i) start[i] = std::sin(static_cast<double>(i * i + 1));
  return {[=](double, N_Vector y, N_Vector f) {
            for (std::size_t i = 0; i < length; i += 2) {
              const double speed = 1 + 0.1 * static_cast<double>(i % 7);
              data(f)[i] = -speed * data(y)[i + 1];
              data(f)[i + 1] = speed * data(y)[i];
            }
          },
          {count,
           [=](double, N_Vector y, double* values) {
             std::fill_n(values, count, 0.0);
             for (std::size_t i = 0; i < length; ++i)
               values[i / 2 % count] += data(y)[i] * data(y)[i];
           },
           [=](double, N_Vector y, N_Vector* gradients) {
             for (int m = 0; m < count; ++m) N_VConst(0, gradients[m]);
             for (std::size_t i = 0; i < length; ++i)
               data(gradients[i / 2 % count])[i] = 2 * data(y)[i];
           }},
          start};
}

struct Cost {
  const char* method;
  int vectors_per_invariant;
  int vectors;
  int reductions_per_step;
  int reductions_per_iteration;
};

constexpr std::array kCoupledCosts{
    Cost{"a", 2, 7, 6, 3},       Cost{"d", 4, 7, 7, 3},         Cost{"symmetric", 3, 12, 7, 3},
    Cost{"gauss", 3, 17, 6, 3},  Cost{"doy1", 3, 9, 10, 4},     Cost{"doy2", 3, 13, 11, 4},
    Cost{"tensor", 4, 9, 11, 4}, Cost{"general", 0, 14, 11, 5}, Cost{"operator", 0, 12, 11, 4}};

Options options_of(const Cost& cost, const Model& model) {
  if (std::string(cost.method) != "operator") return options_for(cost.method, model);
  Options options;
  options.method = arkproj::Method::kOperator;
  options.apply_operator = [](double, double, N_Vector, N_Vector, N_Vector v, N_Vector product) {
    const sunindextype half = N_VGetLength(v) / 2;
    for (sunindextype i = 0; i < half; ++i) {
      data(inside(product))[i] = data(inside(v))[half + i];
      data(inside(product))[half + i] = -data(inside(v))[i];
    }
  };
  return options;
}

TEST(Cost, CoupledMethodsKeepTheStatedVectors) {
  for (const Cost& cost : kCoupledCosts) {
    for (int count = 1; count <= (cost.vectors_per_invariant > 0 ? 2 : 1); ++count) {
      // Long enough for KINSOL's vectors to wait until they are needed.
      const Model model = circles(count, 1002);
      Options options = options_of(cost, opaque(model));
      options.relative_tolerance = 1e-13;
      EXPECT_EQ(state_vectors(model, options), cost.vectors_per_invariant * count + cost.vectors)
          << cost.method;
    }
  }
}

TEST(Cost, CoupledMethodsTakeTheStatedReductionsAndNoMoreAsTheRunGoesOn) {
  for (const Cost& cost : kCoupledCosts) {
    const Model model = opaque(kepler({1}));
    VectorCounts counts;
    Simulation run(model, Fixed{2 * M_PI / 100}, options_of(cost, model),
                   opaque_maker(Reductions::kFused, counts));
    const auto period = [&] {
      counts.reductions = counts.operations = 0;
      const long before = run.summary().iterations;
      run.step(100);
      // Each call of Evolve takes one more, and so do at most two checks of the rhs function.
      EXPECT_LE(counts.reductions - 100 - 2,
                100L * cost.reductions_per_step +
                    (run.summary().iterations - before) * cost.reductions_per_iteration)
          << cost.method;
      return counts.operations;
    };
    run.step();
    const long early = period();
    run.step(1000);
    EXPECT_LT(period(), early + early / 10) << cost.method;
  }
}

}  // namespace
}  // namespace support
