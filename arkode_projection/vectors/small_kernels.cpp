#include <nvector/nvector_serial.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstring>

#include "arkode_projection/vectors/vector_space.hpp"

namespace arkproj {
namespace {

constexpr int kLargestLength = 32;

template <int Length>
struct Kernels {
  using Array = std::array<double, Length>;
  static double* at(N_Vector v) { return NV_DATA_S(v); }

  // The result is formed apart from z, which may be an operand, so that the loop vectorises.
  template <class Element>
  static void assign(N_Vector z, Element element) {
    Array result;
    for (int i = 0; i < Length; ++i) result[i] = element(i);
    std::memcpy(at(z), result.data(), sizeof result);
  }

  template <class Term>
  static double sum(Term term) {
    double total = 0;
    for (int i = 0; i < Length; ++i) total += term(i);
    return total;
  }

  static int combine(int count, double* c, N_Vector* x, N_Vector z) {
    Array total{};
    for (int k = 0; k < count; ++k) {
      const double* term = at(x[k]);
      for (int i = 0; i < Length; ++i) total[i] += c[k] * term[i];
    }
    std::memcpy(at(z), total.data(), sizeof total);
    return 0;
  }

  static double weighted_norm(N_Vector x, N_Vector w) {
    const auto square = [&](int i) {
      // ARKODE's placeholder weights are so small that their products would take the slow path of
      // subnormal arithmetic, only to give zero.
      if (std::abs(at(w)[i]) < 1e-300 && std::abs(at(x)[i]) < 1e100) return 0.0;
      const double product = at(x)[i] * at(w)[i];
      return product * product;
    };
    return std::sqrt(sum(square) / Length);
  }

  static void install(N_Vector_Ops ops) {
    ops->nvlinearcombination = combine;
    ops->nvwrmsnorm = weighted_norm;
    ops->nvwl2norm = [](N_Vector x, N_Vector w) {
      return std::sqrt(sum([&](int i) { return (at(x)[i] * at(w)[i]) * (at(x)[i] * at(w)[i]); }));
    };
    ops->nvmaxnorm = [](N_Vector x) {
      double largest = 0;
      for (int i = 0; i < Length; ++i) largest = std::max(largest, std::abs(at(x)[i]));
      return largest;
    };
    ops->nvmin = [](N_Vector x) { return *std::min_element(at(x), at(x) + Length); };
    ops->nvgetarraypointer = at;
    ops->nvlinearsum = [](double a, N_Vector x, double b, N_Vector y, N_Vector z) {
      assign(z, [&](int i) { return a * at(x)[i] + b * at(y)[i]; });
    };
    ops->nvconst = [](double c, N_Vector z) { assign(z, [&](int) { return c; }); };
    ops->nvprod = [](N_Vector x, N_Vector y, N_Vector z) {
      assign(z, [&](int i) { return at(x)[i] * at(y)[i]; });
    };
    ops->nvdiv = [](N_Vector x, N_Vector y, N_Vector z) {
      assign(z, [&](int i) { return at(x)[i] / at(y)[i]; });
    };
    ops->nvscale = [](double c, N_Vector x, N_Vector z) {
      assign(z, [&](int i) { return c * at(x)[i]; });
    };
    ops->nvabs = [](N_Vector x, N_Vector z) {
      assign(z, [&](int i) { return std::abs(at(x)[i]); });
    };
    ops->nvinv = [](N_Vector x, N_Vector z) { assign(z, [&](int i) { return 1 / at(x)[i]; }); };
    ops->nvaddconst = [](N_Vector x, double c, N_Vector z) {
      assign(z, [&](int i) { return at(x)[i] + c; });
    };
    ops->nvdotprod = [](N_Vector x, N_Vector y) {
      return sum([&](int i) { return at(x)[i] * at(y)[i]; });
    };
  }
};

template <int... Lengths>
void install(N_Vector y, std::integer_sequence<int, Lengths...> /*lengths*/) {
  ((NV_LENGTH_S(y) == Lengths + 1 ? Kernels<Lengths + 1>::install(y->ops) : void()), ...);
}

}  // namespace

bool install_small_kernels(N_Vector y) {
  if (!is_serial_vector(y) || NV_LENGTH_S(y) < 1 || NV_LENGTH_S(y) > kLargestLength) return false;
  install(y, std::make_integer_sequence<int, kLargestLength>());
  return true;
}

}  // namespace arkproj
