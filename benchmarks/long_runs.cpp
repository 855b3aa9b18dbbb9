// Whether a step costs more after ten million of them.
#include "benchmarks/report.hpp"
#include "examples/common/tables.hpp"
#include "examples/problems/kepler_methods.hpp"

namespace benchmarks {
namespace {

namespace kepler = examples::kepler;

class Run {
 public:
  explicit Run(const arkproj::Options& options)
      : y_(examples::serial_vector(kepler::initial_state(0.6), context_)),
        erk_(kepler::rhs, y_, context_),
        projector_(kepler::invariants({1}), context_, options) {
    examples::use_rk4(erk_, kStepSize);
    projector_.attach(arkproj::Stepper::kErkStep, erk_, 0, y_);
  }

  double take(double steps) {
    return seconds([&] { projector_.evolve(t_ + steps * kStepSize, y_, t_); });
  }

 private:
  static constexpr double kStepSize = kepler::kPeriod / 200;

  examples::Context context_;
  examples::Vector y_;
  examples::ErkStep erk_;
  arkproj::Projector projector_;
  double t_ = 0;
};

void compare(const std::string& name, const arkproj::Options& options) {
  Run old(options);
  old.take(1e7);
  Run fresh(options);
  const std::vector<double> times =
      best_of(20, {[&] { return old.take(1e4); }, [&] { return fresh.take(1e4); }});
  ratio(name, times[0] / times[1]);
}

}  // namespace

void long_runs() {
  heading("A step after 10 million / a step of a new run, Kepler's energy");
  for (const char* method : {"a", "b", "c", "d", "b1", "b2", "doy1", "dg"}) {
    compare(method, kepler::method_options(method, "rk4", "", "auto"));
  }
  for (const char* method : {"doy2", "symmetric"}) {
    compare(method, kepler::method_options(method, "midpoint", "", "auto"));
  }
  arkproj::Options hamiltonian;
  hamiltonian.method = arkproj::Method::kOperator;
  hamiltonian.apply_operator = [](double, double, N_Vector, N_Vector, N_Vector v,
                                  N_Vector product) {
    for (int i = 0; i < 4; ++i)
      NV_Ith_S(product, i) = i < 2 ? NV_Ith_S(v, i + 2) : -NV_Ith_S(v, i - 2);
  };
  compare("operator", hamiltonian);
}

}  // namespace benchmarks
