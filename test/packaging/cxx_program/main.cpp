// An outside program on the installed headers alone: a pendulum that keeps its energy.
#include <arkode/arkode_erkstep.h>
#include <nvector/nvector_serial.h>

#include <arkode_projection/autodiff.hpp>
#include <array>
#include <cmath>
#include <iostream>

#if SUNDIALS_VERSION_MAJOR < 7
#define SUN_COMM_NULL nullptr
#endif
#if SUNDIALS_VERSION_MAJOR * 100 + SUNDIALS_VERSION_MINOR < 701
#define ARKodeFree ERKStepFree
#endif

int main() try {
  SUNContext context = nullptr;
  SUNContext_Create(SUN_COMM_NULL, &context);
  std::array<double, 2> state{1, 0};
  N_Vector y = N_VMake_Serial(2, state.data(), context);
  const auto rhs = [](double, N_Vector x, N_Vector f, void*) {
    NV_Ith_S(f, 0) = NV_Ith_S(x, 1);
    NV_Ith_S(f, 1) = -std::sin(NV_Ith_S(x, 0));
    return 0;
  };
  void* arkode = ERKStepCreate(rhs, 0, y, context);
  {
    const auto energy = [](double, const auto* x, auto* values) {
      using std::cos;
      values[0] = x[1] * x[1] / 2.0 - cos(x[0]);
    };
    arkproj::Projector projector(arkproj::differentiate(1, energy), context);
    projector.attach(arkproj::Stepper::kErkStep, arkode, 0, y);
    double t = 0;
    projector.evolve(10, y, t);
    std::cout << projector.summary();
  }
  std::cout << "drift = " << std::abs(state[1] * state[1] / 2 - std::cos(state[0]) + std::cos(1));
  ARKodeFree(&arkode);
  N_VDestroy(y);
  SUNContext_Free(&context);
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
