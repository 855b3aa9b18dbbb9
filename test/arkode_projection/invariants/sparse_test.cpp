// Many constraints, given as a sparse matrix.
#include <sunmatrix/sunmatrix_sparse.h>

#include "test/support/models.hpp"

namespace support {
namespace {

using arkproj::Options;

TEST(Sparse, ADenseRequestThatIsTooLargeIsRefusedAtOnce) {
  Model model = circle();
  model.start.assign(2000000, 1.0);
  model.invariants.count = 2000000;
  EXPECT_TRUE(fails_with(ARKPROJ_MEM_FAIL, "sparse matrix", [&] { Simulation(model, Fixed{1}); }));
}

#ifndef ARKPROJ_HAVE_KLU

TEST(Sparse, SaysWhatItNeeds) {
  const Context context;
  EXPECT_TRUE(fails_with(ARKPROJ_UNSUPPORTED, "need KLU",
                         [&] { Simulation(chain(3, context), Fixed{0.01}); }));
}

#else

// A dense model's gradients as a sparse matrix, which drops its zeros if asked to.
Model as_sparse(Model model, int format, SUNContext context, bool drop_zeros = false) {
  const auto n = static_cast<sunindextype>(model.start.size());
  const sunindextype count = model.invariants.count;
  const auto matrix =
      std::make_shared<examples::Matrix>(SUNSparseMatrix(count, n, count * n, format, context));
  const auto fill = [=, dense = model.invariants.gradients](double t, N_Vector y, SUNMatrix J) {
    N_Vector* columns = N_VCloneVectorArray(static_cast<int>(count), y);
    dense(t, y, columns);
    const bool by_rows = format == CSR_MAT;
    sunindextype k = 0;
    for (sunindextype line = 0; line < SUNSparseMatrix_NP(*matrix); ++line) {
      for (sunindextype index = 0; index < (by_rows ? n : count); ++index) {
        SM_DATA_S(J)[k] = by_rows ? data(columns[line])[index] : data(columns[index])[line];
        SM_INDEXVALS_S(J)[k] = index;
        if (!drop_zeros || SM_DATA_S(J)[k] != 0) ++k;
      }
      SM_INDEXPTRS_S(J)[line + 1] = k;
    }
    N_VDestroyVectorArray(columns, static_cast<int>(count));
  };
  model.invariants = {model.invariants.count, model.invariants.values,
                      arkproj::SparseFunction{fill, *matrix}};
  return model;
}

TEST(Sparse, AgreesWithDenseGradientsInEitherFormat) {
  const Context context;
  const Vector weights = examples::serial_vector({1, 2, 3, 0.5}, context);
  const Model dense = kepler({1, 2});
  for (const int format : {CSR_MAT, CSC_MAT}) {
    const Model sparse = as_sparse(dense, format, context);
    for (const NamedOptions& method : every_method(sparse)) {
      for (const arkproj::Solver solver : kSolvers) {
        Options options = method.options;
        options.solver = solver;
        options.weights = format == CSR_MAT ? static_cast<N_Vector>(weights) : nullptr;
        Simulation run(sparse, Fixed{0.06}, options);
        Simulation reference(dense, Fixed{0.06}, options);
        EXPECT_LT(run.step(50), 1e-14) << method.name;
        reference.step(50);
        EXPECT_LT(distance(run.state(), reference.state()), 1e-11) << method.name;
        EXPECT_EQ(run.summary().sparse_analyses, 1);
      }
    }
  }
}

TEST(Sparse, HoldsAChainWithEachSolver) {
  const Context context;
  for (const arkproj::Solver solver : kSolvers) {
    Options options;
    options.solver = solver;
    Simulation run(chain(500, context), Fixed{0.1}, options);
    EXPECT_LT(run.step(60), 1e-12);
    run.evolve(run.t + 0.01);
    EXPECT_LT(run.defect(), 1e-12);
    EXPECT_EQ(run.summary().sparse_analyses, 1);
    EXPECT_EQ(run.summary().rank, 1000);
    EXPECT_EQ(run.summary().kinsol_calls >= 60, solver != arkproj::Solver::kAuto);
  }
  EXPECT_GT(Simulation(chain(500, context), Fixed{0.1}, unprojected()).step(60), 1e-7);
}

TEST(Sparse, ReusesFactorsWhileTheyConverge) {
  const Context context;
  Simulation run(chain(20, context), Fixed{0.01});
  run.step(300);
  EXPECT_GT(run.summary().corrected_steps, 200);
  EXPECT_LT(run.summary().sparse_factorizations, run.summary().corrected_steps / 3);
}

// A spinning polygon with the given bonds between its corners.
Model polygon(int corners, const std::vector<std::pair<int, int> >& bonds) {
  Model model = circle();
  model.start.clear();
  for (int i = 0; i < corners; ++i) {
    const State corner = on_circle(6.283 * i / corners, 1 + 0.1 * i);
    model.start.insert(model.start.end(), corner.begin(), corner.end());
  }
  model.rhs = [=](double, N_Vector y, N_Vector f) {
    for (int i = 0; i < 2 * corners; ++i)
      data(f)[i] = i % 2 == 0 ? -data(y)[i + 1] : data(y)[i - 1];
  };
  const auto apart = [=](N_Vector y, std::size_t m, int axis) {
    return data(y)[2 * bonds[m].first + axis] - data(y)[2 * bonds[m].second + axis];
  };
  model.invariants = {static_cast<int>(bonds.size()),
                      [=](double, N_Vector y, double* values) {
                        for (std::size_t m = 0; m < bonds.size(); ++m) {
                          values[m] = std::hypot(apart(y, m, 0), apart(y, m, 1));
                        }
                      },
                      [=](double, N_Vector y, N_Vector* gradients) {
                        for (std::size_t m = 0; m < bonds.size(); ++m) {
                          N_VConst(0, gradients[m]);
                          for (int axis = 0; axis < 2; ++axis) {
                            const double unit =
                                apart(y, m, axis) / std::hypot(apart(y, m, 0), apart(y, m, 1));
                            data(gradients[m])[2 * bonds[m].first + axis] = unit;
                            data(gradients[m])[2 * bonds[m].second + axis] = -unit;
                          }
                        }
                      }};
  return model;
}

TEST(Sparse, RedundantConstraintsWork) {
  const Context context;
  const Model repeated = polygon(3, {{0, 1}, {1, 2}, {2, 0}, {1, 0}});
  const Model braced = polygon(4, {{0, 1}, {1, 2}, {2, 3}, {3, 0}, {0, 2}, {1, 3}});
  for (const auto& [model, rank] :
       {std::pair{repeated, 3}, {braced, 5}, {kepler({1, 2, 3, 4}), 3}}) {
    for (const arkproj::Solver solver : kSolvers) {
      for (const double h : {0.02, 0.2}) {
        Options options;
        options.solver = solver;
        Simulation run(as_sparse(model, CSR_MAT, context), Fixed{h}, options);
        Simulation reference(model, Fixed{h});
        EXPECT_LT(run.step(40), 1e-13);
        reference.step(40);
        EXPECT_LT(distance(run.state(), reference.state()), h < 0.1 ? 1e-11 : 1e-3);
        EXPECT_EQ(run.summary().rank, rank);
      }
    }
  }
}

TEST(Sparse, AChangedPatternIsAnalysedAgainOrRefused) {
  const Context context;
  const Model model = as_sparse(kepler({1, 2}), CSC_MAT, context, true);
  Simulation run(model, Fixed{0.05});
  EXPECT_LT(run.step(20), 1e-14);
  EXPECT_EQ(run.summary().sparse_analyses, 2);
  EXPECT_TRUE(fails_with(ARKPROJ_ILL_INPUT, "changed its pattern",
                         [&] { Simulation(model, Fixed{0.05}, options_for("d", model)).step(); }));
}

TEST(Sparse, AMalformedMatrixIsRefusedByName) {
  const Context context;
  const std::vector<std::pair<const char*, std::function<void(SUNMatrix)> > > cases{
      {"must start at 0",
       [](SUNMatrix J) {
         SM_INDEXPTRS_S(J)[0] = 1;
       }},
      {"never fall",
       [](SUNMatrix J) {
         SM_INDEXPTRS_S(J)[1] = 9;
       }},
      {"has room for 8",
       [](SUNMatrix J) {
         SM_INDEXPTRS_S(J)[2] = 9;
       }},
      {"entry 3 has index 4",
       [](SUNMatrix J) {
         SM_INDEXVALS_S(J)[3] = 4;
       }},
      {"entry 0 has index -1", [](SUNMatrix J) {
         SM_INDEXVALS_S(J)[0] = -1;
       }}};
  for (const auto& [text, spoil] : cases) {
    Model model = as_sparse(kepler({1, 2}), CSR_MAT, context);
    arkproj::MatrixFn& fill = model.invariants.sparse_gradients.fill;
    fill = [good = fill, spoil = spoil](double t, N_Vector y, SUNMatrix J) {
      good(t, y, J);
      if (t > 0.12) spoil(J);
    };
    Simulation run(model, Fixed{0.05});
    EXPECT_TRUE(fails_with(ARKPROJ_ILL_INPUT, text, [&] { run.evolve(1); })) << text;
    EXPECT_EQ(run.t, 0.1);
  }
  Model model = as_sparse(kepler({1, 2}), CSR_MAT, context);
  model.invariants.count = 3;
  EXPECT_TRUE(fails_with(ARKPROJ_ILL_INPUT, "must have 3 rows and 4 columns",
                         [&] { Simulation(model, Fixed{0.05}); }));
}

#endif

}  // namespace
}  // namespace support
