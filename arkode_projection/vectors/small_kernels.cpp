// Fixed-size replacements for the serial vector's operations, on which ARKODE spends most of a
// small problem's step.
#include <nvector/nvector_serial.h>

#include <Eigen/Core>
#include <cmath>
#include <utility>

#include "arkode_projection/arkode_projection.hpp"
#include "arkode_projection/failure.hpp"

namespace arkproj {
namespace {

constexpr int kLargestLength = 32;

template <int Length>
struct Kernels {
  using Array = Eigen::Array<double, Length, 1>;
  static Eigen::Map<Array> at(N_Vector v) { return Eigen::Map<Array>(NV_DATA_S(v)); }

  static int combine(int count, double* c, N_Vector* x, N_Vector z) {
    Array sum = c[0] * at(x[0]);
    for (int k = 1; k < count; ++k) sum += c[k] * at(x[k]);
    at(z) = sum;
    return 0;
  }

  static void install(N_Vector_Ops ops) {
    ops->nvlinearcombination = combine;
    ops->nvgetarraypointer = [](N_Vector v) { return NV_DATA_S(v); };
    ops->nvlinearsum = [](double a, N_Vector x, double b, N_Vector y, N_Vector z) {
      at(z) = a * at(x) + b * at(y);
    };
    ops->nvconst = [](double c, N_Vector z) { at(z).setConstant(c); };
    ops->nvprod = [](N_Vector x, N_Vector y, N_Vector z) { at(z) = at(x) * at(y); };
    ops->nvdiv = [](N_Vector x, N_Vector y, N_Vector z) { at(z) = at(x) / at(y); };
    ops->nvscale = [](double c, N_Vector x, N_Vector z) { at(z) = c * at(x); };
    ops->nvabs = [](N_Vector x, N_Vector z) { at(z) = at(x).abs(); };
    ops->nvinv = [](N_Vector x, N_Vector z) { at(z) = 1.0 / at(x); };
    ops->nvaddconst = [](N_Vector x, double c, N_Vector z) { at(z) = at(x) + c; };
    ops->nvdotprod = [](N_Vector x, N_Vector y) { return (at(x) * at(y)).sum(); };
    ops->nvwrmsnorm = [](N_Vector x, N_Vector w) {
      // ARKODE's placeholder weights are so small that their squares would take the slow path of
      // subnormal arithmetic, only to give zero.
      if (NV_DATA_S(w)[0] < 1e-300 && (at(w).abs() < 1e-300).all() && (at(x).abs() < 1e100).all()) {
        return 0.0;
      }
      return std::sqrt((at(x) * at(w)).square().sum() / Length);
    };
  }
};

template <int... Lengths>
void install(N_Vector y, std::integer_sequence<int, Lengths...> /*lengths*/) {
  ((NV_LENGTH_S(y) == Lengths + 1 ? Kernels<Lengths + 1>::install(y->ops) : void()), ...);
}

}  // namespace

void enable_small_kernels(N_Vector y) {
  require(y != nullptr && N_VGetVectorID(y) == SUNDIALS_NVEC_SERIAL && NV_LENGTH_S(y) >= 1 &&
              NV_LENGTH_S(y) <= kLargestLength,
          "small kernels need a serial vector of 1 to 32 elements");
  install(y, std::make_integer_sequence<int, kLargestLength>());
}

}  // namespace arkproj
