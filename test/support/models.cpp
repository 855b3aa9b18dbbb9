#include "test/support/models.hpp"

#include "examples/problems/kepler.hpp"
#include "examples/problems/pendulum_chain.hpp"
#include "examples/problems/solar_system.hpp"

namespace support {

Model circle(double radius) {
  return {[](double, N_Vector y, N_Vector f) {
            data(f)[0] = -data(y)[1];
            data(f)[1] = data(y)[0];
          },
          {1, [](double, N_Vector y, double* values) { values[0] = N_VDotProd(y, y); },
           [](double, N_Vector y, N_Vector* gradients) { N_VScale(2, y, gradients[0]); }},
          {radius, 0}};
}

State on_circle(double t, double radius) { return {radius * std::cos(t), radius * std::sin(t)}; }

Model kepler(const std::vector<int>& integrals, double eccentricity) {
  return {examples::kepler::rhs, examples::kepler::invariants(integrals),
          examples::kepler::initial_state(eccentricity)};
}

State kepler_solution(double t, double eccentricity) {
  double anomaly = t;
  for (int k = 0; k < 12; ++k) {
    anomaly -=
        (anomaly - eccentricity * std::sin(anomaly) - t) / (1 - eccentricity * std::cos(anomaly));
  }
  const double minor = std::sqrt(1 - eccentricity * eccentricity);
  const double rate = 1 / (1 - eccentricity * std::cos(anomaly));
  return {std::cos(anomaly) - eccentricity, minor * std::sin(anomaly), -rate * std::sin(anomaly),
          rate * minor * std::cos(anomaly)};
}

Model pendulum(const State& start, double offset) {
  return {[](double, N_Vector y, N_Vector f) {
            data(f)[0] = data(y)[1];
            data(f)[1] = -std::sin(data(y)[0]);
          },
          {1,
           [=](double, N_Vector y, double* values) {
             values[0] = data(y)[1] * data(y)[1] / 2 + (offset - std::cos(data(y)[0]));
           },
           [](double, N_Vector y, N_Vector* gradients) {
             data(gradients[0])[0] = std::sin(data(y)[0]);
             data(gradients[0])[1] = data(y)[1];
           }},
          start};
}

Model damped_pendulum(double friction) {
  Model model = pendulum({1, 0});
  model.rhs = [=, plain = model.rhs](double t, N_Vector y, N_Vector f) {
    plain(t, y, f);
    data(f)[1] -= friction * data(y)[1];
  };
  return model;
}

Model stiffening_spring(double time, double stiffness) {
  const auto k = [=](double t) { return t < time ? 1 : stiffness; };
  return {[=](double t, N_Vector y, N_Vector f) {
            data(f)[0] = data(y)[1];
            data(f)[1] = -k(t) * data(y)[0];
          },
          {1,
           [=](double t, N_Vector y, double* values) {
             values[0] = (std::pow(data(y)[1], 2) + k(t) * std::pow(data(y)[0], 2)) / 2;
           }},
          {1, 0}};
}

Model lotka_volterra() {
  return {[](double, N_Vector y, N_Vector f) {
            data(f)[0] = data(y)[0] * (1 - data(y)[1]);
            data(f)[1] = data(y)[1] * (data(y)[0] - 1);
          },
          {1,
           [](double, N_Vector y, double* values) {
             values[0] = data(y)[0] + data(y)[1] - std::log(data(y)[0]) - std::log(data(y)[1]);
           },
           [](double, N_Vector y, N_Vector* gradients) {
             for (int i = 0; i < 2; ++i) data(gradients[0])[i] = 1 - 1 / data(y)[i];
           }},
          {0.01, 1}};
}

Model solar_system() {
  namespace system = examples::solar_system;
  return {system::rhs, system::invariants(), system::initial_state()};
}

Model chain(long links, SUNContext context) {
  const auto chain = std::make_shared<examples::PendulumChain>(static_cast<sunindextype>(links));
  const auto model = std::make_shared<examples::Matrix>(chain->jacobian_model(context));
  return {[chain, model](double, N_Vector y, N_Vector f) { chain->rhs(y, f); },
          chain->invariants(*model), chain->initial_state()};
}

Model without_gradients(Model model) {
  model.invariants.gradients = nullptr;
  return model;
}

std::vector<NamedOptions> every_method(const Model& model) {
  using arkproj::Direction, arkproj::DiscreteGradient, arkproj::Increment, arkproj::Method;
  std::vector<NamedOptions> methods;
  const auto add = [&](const char* name, Method method, arkproj::DirectionChoice direction,
                       Increment increment = Increment::kArkode,
                       DiscreteGradient gradient = DiscreteGradient::kDefault) {
    arkproj::Options options;
    options.method = method;
    options.direction = std::move(direction);
    options.increment = increment;
    options.discrete_gradient = gradient;
    options.rhs = model.rhs;
    methods.push_back({name, options});
  };
  add("a", Method::kProjection, Direction::kA);
  add("b", Method::kProjection, Direction::kB);
  add("c", Method::kProjection, Direction::kC);
  add("d", Method::kProjection, Direction::kD);
  add("midpoint", Method::kProjection, Direction::kMidpoint, Increment::kMidpoint);
  add("symmetric", Method::kSymmetric, Direction::kDefault, Increment::kTrapezoidal);
  add("gauss", Method::kSymmetric, Direction::kDefault, Increment::kGauss4);
  if (model.invariants.sparse_gradients.fill) return methods;

  if (model.invariants.gradients) {
    const auto own = [gradients = model.invariants.gradients](
                         double t, double h, N_Vector, N_Vector, N_Vector z, N_Vector* directions) {
      return gradients(t + h, z, directions);
    };
    add("own_fixed", Method::kProjection, arkproj::UserDirection{own, false});
    add("own_moving", Method::kProjection, arkproj::UserDirection{own, true});
  }
  add("doy1", Method::kOblique, Direction::kDiscreteGradient);
  add("doy2", Method::kOblique, Direction::kDiscreteGradient, Increment::kMidpoint,
      DiscreteGradient::kAvf);
  add("tensor", Method::kTensor, Direction::kB, Increment::kArkode, DiscreteGradient::kAvf);
  if (model.invariants.count == 1) add("general", Method::kGeneral, Direction::kDefault);
  return methods;
}

arkproj::Options options_for(const std::string& name, const Model& model) {
  for (const NamedOptions& method : every_method(model)) {
    if (method.name == name) return method.options;
  }
  throw std::invalid_argument("no method " + name);
}

}  // namespace support
