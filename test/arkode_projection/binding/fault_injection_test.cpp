// Each callback fails in each way at each of its calls in turn. The last good state must survive.
#include <sunmatrix/sunmatrix_sparse.h>

#include <map>
#include <random>

#include "test/support/models.hpp"

namespace support {
namespace {

using arkproj::Options;

enum class Fault { kFatal, kRefusal, kNan, kThrow };

struct Injector {
  std::string victim;
  long victim_call = -1;
  Fault fault = Fault::kFatal;
  std::map<std::string, long> calls;

  static void spoil(double* values) { values[0] = std::nan(""); }
  static void spoil(N_Vector output) { spoil(data(output)); }
  static void spoil(N_Vector* outputs) { spoil(outputs[0]); }
  static void spoil(SUNMatrix output) { spoil(SM_DATA_S(output)); }
  static void spoil(double /*no output*/) {}

  template <class... Args>
  void wrap(const char* name, arkproj::Callback<Args...>& callback) {
    if (!callback) return;
    callback = [this, name, good = callback](Args... args) {
      good(args...);
      if (calls[name]++ != victim_call || victim != name) return 0;
      if (fault == Fault::kThrow) throw std::runtime_error("injected");
      if (fault == Fault::kNan) spoil(std::get<sizeof...(Args) - 1>(std::tuple(args...)));
      return fault == Fault::kFatal ? -1 : (fault == Fault::kRefusal ? 1 : 0);
    };
  }

  void wrap(Model& model, Options& options) {
    wrap("invariant", model.invariants.values);
    wrap("gradient", model.invariants.gradients);
    wrap("gradient", model.invariants.sparse_gradients.fill);
    wrap("right-hand side", options.rhs);
    wrap("operator", options.apply_operator);
    wrap("Jacobian", options.rhs_jacobian.fill);
    wrap("preconditioner", options.preconditioner_setup);
    wrap("preconditioner", options.preconditioner_solve);
    wrap("post-step", options.post_step);
    if (auto* own = std::get_if<arkproj::UserDirection>(&options.direction))
      wrap("direction", own->function);
    if (auto* own = std::get_if<arkproj::IncrementFn>(&options.increment)) wrap("increment", *own);
    if (auto* own = std::get_if<arkproj::DiscreteGradientFn>(&options.discrete_gradient)) {
      wrap("discrete gradient", *own);
    }
  }
};

constexpr double kStep = 0.125;
constexpr double kEnd = 0.2;

void expect_survival(Simulation& run, const Injector& injector, const std::vector<State>& good,
                     bool adaptive) {
  try {
    run.evolve(kEnd);
    EXPECT_TRUE(injector.fault == Fault::kRefusal || injector.fault == Fault::kNan);
  } catch (const arkproj::Error& error) {
    EXPECT_THAT(error.what(), testing::HasSubstr("the " + injector.victim + " function"));
    if (!adaptive) {
      EXPECT_LT(distance(run.state(), good.at(std::lround(run.t / kStep))), 1e-9);
    }
    EXPECT_LT(run.defect(), 1e-13);
    run.evolve(std::max(run.t, kEnd));
  }
  EXPECT_LT(run.defect(), 1e-13);
  run.evolve(4 * kStep);
  EXPECT_LT(distance(run.state(), good.back()), adaptive ? 1e-3 : 1e-9);
}

void inject_everywhere(Model model, Options options, bool adaptive = false) {
  using Steps = std::variant<Fixed, Adaptive>;
  const Steps steps = adaptive ? Steps(Adaptive{1e-4}) : Steps(Fixed{kStep});
  std::vector<State> good{model.start};
  for (Simulation reference(model, Fixed{kStep}, options); good.size() < 5;) {
    reference.step();
    good.push_back(reference.state());
  }
  Injector injector;
  injector.wrap(model, options);
  Simulation(model, steps, options).evolve(kEnd);

  for (const auto& [victim, calls] : std::map(injector.calls)) {
    for (long call = 0; call < calls; ++call) {
      for (const Fault fault : {Fault::kFatal, Fault::kRefusal, Fault::kNan, Fault::kThrow}) {
        SCOPED_TRACE(testing::Message()
                     << victim << " call " << call << " fault " << static_cast<int>(fault));
        injector = {victim, call, fault, {}};
        std::unique_ptr<Simulation> run;
        try {
          run = std::make_unique<Simulation>(model, steps, options);
        } catch (const arkproj::Error& error) {
          EXPECT_THAT(error.what(), testing::HasSubstr("the " + injector.victim + " function"));
          continue;
        }
        EXPECT_TRUE(is_silent([&] { expect_survival(*run, injector, good, adaptive); }));
        if (testing::Test::HasFailure()) return;
      }
    }
  }
}

class FaultInjection : public testing::TestWithParam<arkproj::Solver> {
 protected:
  static Model seeded_pendulum() {
    std::mt19937 random(static_cast<unsigned>(GetParam()));
    std::uniform_real_distribution<double> uniform(0.5, 1.5);
    return pendulum({uniform(random), uniform(random)});
  }

  static Options with_solver(Options options) {
    options.solver = GetParam();
    return options;
  }
};

TEST_P(FaultInjection, BuiltInMethods) {
  const Model model = seeded_pendulum();
  for (const NamedOptions& method : every_method(model)) {
    SCOPED_TRACE(method.name);
    inject_everywhere(model, with_solver(method.options));
  }
  inject_everywhere(without_gradients(model), with_solver({}));
  inject_everywhere(model, with_solver({}), true);
}

TEST_P(FaultInjection, UserParts) {
  const Model model = circle();
  Options options = with_solver(options_for("doy1", model));
  options.post_step = [](double, N_Vector) {};
  options.increment = [&](double t, double, N_Vector, N_Vector z, N_Vector f) {
    model.rhs(t, z, f);
  };
  options.discrete_gradient = [](double, N_Vector x, N_Vector z, N_Vector* gradients) {
    N_VLinearSum(1, x, 1, z, gradients[0]);
  };
  inject_everywhere(model, options);

  options = with_solver({});
  options.method = arkproj::Method::kOperator;
  options.apply_operator = [&](double t, double, N_Vector, N_Vector, N_Vector v, N_Vector product) {
    model.rhs(t, v, product);
    N_VScale(0.5, product, product);
  };
  options.preconditioner_setup = [](double, N_Vector, double) {};
  options.preconditioner_solve = [](N_Vector r, N_Vector solution) { N_VScale(1, r, solution); };
  inject_everywhere(model, options);
}

#ifdef ARKPROJ_HAVE_KLU
TEST_P(FaultInjection, SparseParts) {
  const Context context;
  inject_everywhere(chain(3, context), with_solver({}));

  Options options = with_solver(options_for("symmetric", circle()));
  const examples::Matrix model(SUNSparseMatrix(2, 2, 2, CSC_MAT, context));
  const auto jacobian = [](double, N_Vector, SUNMatrix J) {
    for (sunindextype k = 0; k < 2; ++k) {
      SM_INDEXPTRS_S(J)[k + 1] = k + 1;
      SM_INDEXVALS_S(J)[k] = 1 - k;
      SM_DATA_S(J)[k] = k == 0 ? 1 : -1;
    }
  };
  options.rhs_jacobian = {jacobian, model};
  inject_everywhere(circle(), options);
}
#endif

INSTANTIATE_TEST_SUITE_P(Solvers, FaultInjection, testing::ValuesIn(kSolvers));

TEST(Failure, TheApplicationsRightHandSideMayFailAtAnyCall) {
  for (int victim = 0; victim < 12; ++victim) {
    int calls = 0;
    Model model = circle();
    model.rhs = [&](double t, N_Vector y, N_Vector f) {
      return calls++ == victim ? -1 : circle().rhs(t, y, f);
    };
    Simulation run(model, Fixed{0.25});
    testing::internal::CaptureStderr();
    EXPECT_TRUE(fails_with(ARK_RHSFUNC_FAIL, "ARKODE", [&] { run.evolve(1); }));
    testing::internal::GetCapturedStderr();
    EXPECT_LT(distance(run.state(), on_circle(run.t)), 1e-4);
    run.evolve(1);
    EXPECT_LT(distance(run.state(), on_circle(1)), 1e-4);
  }
}

}  // namespace
}  // namespace support
