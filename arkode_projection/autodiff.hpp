// Exact gradients of invariants that are written once, as a template. Needs Eigen: link
// arkode_projection::autodiff.
#pragma once

#include <arkode_projection/arkode_projection.hpp>

#include <Eigen/Core>
#include <algorithm>
#include <cstddef>
#include <unsupported/Eigen/AutoDiff>
#include <vector>

namespace arkproj {

// `function(t, y, values)` takes a sunrealtype, a `const T*` and a `T*` for any scalar T. Call
// sqrt, sin and the like unqualified, after `using std::sqrt;`. A gradient costs one evaluation
// per `Width` unknowns. The state must be an array in one process.
template <int Width = 8, class Function>
Invariants differentiate(int count, Function function) {
  using Dual = Eigen::AutoDiffScalar<Eigen::Matrix<sunrealtype, Width, 1>>;

  const auto elements = [](N_Vector y) -> const sunrealtype* {
    if (y->ops->nvgetcommunicator != nullptr || y->ops->nvgetarraypointer == nullptr ||
        N_VGetArrayPointer(y) == nullptr) {
      throw Error(ARKPROJ_UNSUPPORTED, "differentiate needs a vector with element access");
    }
    return N_VGetArrayPointer(y);
  };

  const auto values = [=](sunrealtype t, N_Vector y, sunrealtype* out) mutable {
    return function(t, elements(y), out);
  };

  const auto gradients = [=, state = std::vector<Dual>(), result = std::vector<Dual>()](
                             sunrealtype t, N_Vector y, N_Vector* out) mutable {
    const sunrealtype* data = elements(y);
    state.assign(data, data + N_VGetLength(y));
    result.resize(static_cast<std::size_t>(count));
    for (std::size_t first = 0; first < state.size(); first += Width) {
      const int width = static_cast<int>(std::min<std::size_t>(Width, state.size() - first));
      for (int k = 0; k < width; ++k) state[first + k].derivatives()[k] = 1;
      function(t, static_cast<const Dual*>(state.data()), result.data());
      for (int m = 0; m < count; ++m)
        std::copy_n(result[m].derivatives().data(), width, N_VGetArrayPointer(out[m]) + first);
      for (int k = 0; k < width; ++k) state[first + k].derivatives()[k] = 0;
    }
  };

  return {count, values, gradients};
}

}  // namespace arkproj
