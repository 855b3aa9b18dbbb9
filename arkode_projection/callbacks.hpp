// The functions that a user supplies. A step of size h goes from (t, x) to (t + h, z), and y is
// ARKODE's result for it. A callback writes only its output argument.
#pragma once

#include <sundials/sundials_matrix.h>
#include <sundials/sundials_nvector.h>

#include <cstddef>
#include <functional>
#include <type_traits>
#include <utility>

namespace arkproj {

// Holds a function that returns nothing or a status: 0, positive for "not at this state", or
// negative for a fatal error. Throwing is a fatal error too.
template <class... Args>
class Callback {
 public:
  Callback() = default;
  Callback(std::nullptr_t) {}

  template <class F, class = std::enable_if_t<!std::is_same_v<F, Callback> &&
                                              std::is_invocable_v<F&, Args...>>>
  Callback(F function) {
    if constexpr (std::is_void_v<std::invoke_result_t<F&, Args...>>) {
      function_ = [inner = std::move(function)](Args... args) mutable {
        inner(args...);
        return 0;
      };
    } else {
      function_ = std::move(function);
    }
  }

  explicit operator bool() const { return static_cast<bool>(function_); }
  int operator()(Args... args) const { return function_(args...); }

 private:
  std::function<int(Args...)> function_;
};

// (t, y, values). Under MPI the values are global: the same on every rank.
using InvariantFn = Callback<sunrealtype, N_Vector, sunrealtype*>;
// (t, y, rates): dI/dt along the flow, global like the values.
using RateFn = Callback<sunrealtype, N_Vector, sunrealtype*>;
// (t, y, gradients): sets every element of one vector per invariant.
using GradientFn = Callback<sunrealtype, N_Vector, N_Vector*>;
// (t, y, matrix)
using MatrixFn = Callback<sunrealtype, N_Vector, SUNMatrix>;
// (t, y, ydot): the whole right-hand side of y' = f(t, y).
using RhsFn = Callback<sunrealtype, N_Vector, N_Vector>;
// (t, h, x, y, z, directions)
using DirectionFn = Callback<sunrealtype, sunrealtype, N_Vector, N_Vector, N_Vector, N_Vector*>;
// (t, h, x, z, increment): the method is z = x + h * increment.
using IncrementFn = Callback<sunrealtype, sunrealtype, N_Vector, N_Vector, N_Vector>;
// (t, x, z, gradients), with gradients[m] . (z - x) = I_m(t, z) - I_m(t, x).
using DiscreteGradientFn = Callback<sunrealtype, N_Vector, N_Vector, N_Vector*>;
// (t, h, x, z, v, product): product = L v.
using OperatorFn = Callback<sunrealtype, sunrealtype, N_Vector, N_Vector, N_Vector, N_Vector>;
// (t, y, gamma): prepares an approximation P of 1 - gamma * df/dy.
using PrecSetupFn = Callback<sunrealtype, N_Vector, sunrealtype>;
// (r, solution): solves P solution = r.
using PrecSolveFn = Callback<N_Vector, N_Vector>;
// (t, y): sees each projected step.
using PostStepFn = Callback<sunrealtype, N_Vector>;

// A sparse matrix that depends on the state. `fill` works on a copy of `model` (CSR or CSC), which
// keeps its pattern and values between calls. `model` is copied by the Projector that receives it.
struct SparseFunction {
  MatrixFn fill;
  SUNMatrix model = nullptr;
};

// The functions to hold constant. With neither form of gradient, differences are used.
struct Invariants {
  Invariants(int number, InvariantFn value_fn, GradientFn gradient_fn = nullptr)
      : count(number), values(std::move(value_fn)), gradients(std::move(gradient_fn)) {}

  // Row m of the count x n matrix is the gradient of invariant m.
  Invariants(int number, InvariantFn value_fn, SparseFunction sparse)
      : count(number), values(std::move(value_fn)), sparse_gradients(std::move(sparse)) {}

  int count;
  InvariantFn values;
  GradientFn gradients;
  SparseFunction sparse_gradients;
};

}  // namespace arkproj
