// Every method on every kind of vector in one process.
#include <nvector/nvector_manyvector.h>

#include "examples/problems/schrodinger.hpp"
#include "examples/problems/solar_system.hpp"
#include "test/support/models.hpp"
#include "test/support/opaque_vector.hpp"

namespace support {
namespace {

using arkproj::Options;

TEST(AnyVector, NothingReadsElements) {
  for (const Model& model : {kepler({1}), kepler({1, 2, 3})}) {
    for (const Reductions reductions : {Reductions::kPlain, Reductions::kFused}) {
      for (const NamedOptions& method : every_method(opaque(model))) {
        for (const arkproj::Solver solver : kSolvers) {
          VectorCounts counts;
          Options options = method.options;
          options.solver = solver;
          Simulation run(opaque(model), Fixed{0.05}, options, opaque_maker(reductions, counts));
          Simulation reference(model, Fixed{0.05}, options_for(method.name, model));
          run.evolve(0.98);
          reference.evolve(0.98);
          EXPECT_LT(distance(elements(inside(run.y)), reference.state()), 1e-12) << method.name;
        }
      }
    }
  }
}

TEST(AnyVector, FusedKernelsAgreeWithTheGeneralPathForManyInvariantsInAMetric) {
  const Context context;
  VectorCounts counts;
  const State weights = examples::solar_system::weights();
  const Vector serial_weights = examples::serial_vector(weights, context);
  const Vector opaque_weights = opaque_vector(weights, Reductions::kPlain, counts, context);
  for (const char* name : {"a", "c", "symmetric"}) {
    Options options = options_for(name, solar_system());
    options.weights = serial_weights;
    Simulation fused(solar_system(), Fixed{100}, options);
    options = options_for(name, opaque(solar_system()));
    options.weights = opaque_weights;
    Simulation general(opaque(solar_system()), Fixed{100}, options,
                       opaque_maker(Reductions::kPlain, counts));
    EXPECT_LT(fused.step(50), 1e-18);
    general.step(50);
    EXPECT_LT(distance(elements(inside(general.y)), fused.state()), 1e-10) << name;
  }
}

TEST(AnyVector, WhatNeedsElementsIsRefusedAtAttach) {
  VectorCounts counts;
  const MakeVector make = opaque_maker(Reductions::kPlain, counts);
  EXPECT_TRUE(fails_with(ARKPROJ_UNSUPPORTED, "supply a gradient", [&] {
    Simulation(without_gradients(opaque(circle())), Fixed{0.1}, {}, make);
  }));
  Options options = options_for("doy1", circle());
  options.discrete_gradient = arkproj::DiscreteGradient::kSymmetricItohAbe;
  EXPECT_TRUE(fails_with(ARKPROJ_UNSUPPORTED, "choose Gonzalez, AVF",
                         [&] { Simulation(opaque(circle()), Fixed{0.1}, options, make); }));
  EXPECT_EQ(counts.live, 0);
}

TEST(AnyVector, AManyVectorAgreesWithASerialOne) {
  const Context context;
  const Model serial = kepler({1, 2});
  const Vector flat = examples::serial_vector(serial.start, context);
  const Vector other = examples::serial_vector(serial.start, context);
  const auto element = [](N_Vector v, int i) -> double& {
    return N_VGetSubvectorArrayPointer_ManyVector(v, i / 2)[i % 2];
  };
  const auto gather = [&](N_Vector v) {
    for (int i = 0; i < 4; ++i) data(flat)[i] = element(v, i);
    return static_cast<N_Vector>(flat);
  };
  const auto scatter = [&](N_Vector from, N_Vector v) {
    for (int i = 0; i < 4; ++i) element(v, i) = data(from)[i];
  };
  const Model split{
      [&](double t, N_Vector y, N_Vector f) {
        serial.rhs(t, gather(y), other);
        scatter(other, f);
      },
      {2, [&](double t, N_Vector y, double* I) { serial.invariants.values(t, gather(y), I); },
       [&](double t, N_Vector y, N_Vector* gradients) {
         for (int m = 0; m < 2; ++m) {
           N_Vector column = other;
           kepler({m + 1}).invariants.gradients(t, gather(y), &column);
           scatter(column, gradients[m]);
         }
       }},
      serial.start};
  const Vector q = examples::serial_vector({0, 0}, context);
  const Vector p = examples::serial_vector({0, 0}, context);
  const auto make = [&](const State& values, SUNContext own) {
    std::array<N_Vector, 2> parts{q, p};
    Vector many(N_VNew_ManyVector(2, parts.data(), own));
    scatter(examples::serial_vector(values, own), many);
    return many;
  };
  for (const NamedOptions& method : every_method(split)) {
    for (const arkproj::Solver solver : kSolvers) {
      Options options = method.options;
      options.solver = solver;
      Simulation run(split, Fixed{0.05}, options, make);
      Simulation reference(serial, Fixed{0.05}, options_for(method.name, serial));
      run.step(10);
      reference.step(10);
      EXPECT_LT(distance(elements(gather(run.y)), reference.state()), 1e-12) << method.name;
    }
  }
}

#ifdef ARKPROJ_HAVE_OPENMP
State schrodinger_state(examples::Schrodinger::Layout layout, const std::string& name,
                        arkproj::Solver solver) {
  const examples::Schrodinger problem(2101, layout, 2);
  const Model model{problem.rhs(), problem.invariants(), {}};
  Options options = options_for(name, model);
  options.solver = solver;
  Simulation run(model, Fixed{0.05}, options,
                 [&](const State&, SUNContext context) { return problem.initial_state(context); });
  EXPECT_LT(run.step(2), 1e-11);
  return run.state();
}

TEST(AnyVector, ThreadedKernelsAgreeWithSerialOnes) {
  using Layout = examples::Schrodinger::Layout;
  for (const NamedOptions& method : every_method(kepler({1, 2}))) {
    const State serial = schrodinger_state(Layout::kSerial, method.name, arkproj::Solver::kAuto);
    for (const arkproj::Solver solver : kSolvers) {
      EXPECT_LT(distance(schrodinger_state(Layout::kOpenMp, method.name, solver), serial), 1e-11)
          << method.name;
    }
  }
}
#endif

}  // namespace
}  // namespace support
