#pragma once

#include <array>
#include <cmath>
#include <cstddef>
#include <exception>
#include <string>
#include <utility>
#include <vector>

#include "arkode_projection/vectors/host_kernels.hpp"
#include "arkode_projection/vectors/vector_space.hpp"

namespace arkproj {

// The user's callbacks, as messages name them.
enum class Role {
  kInvariant,
  kGradient,
  kRhs,
  kDirection,
  kIncrement,
  kDiscreteGradient,
  kOperator,
  kRhsJacobian,
  kPreconditioner,
  kPostStep,
  kPostStage,
  kRate
};

// Keeps every process on the same branch. It turns a callback's failure into an Error, and
// completes partial sums, with one reduction for both.
//
// In one process a failure throws at once. Among several it is held until agree(), which throws it
// on all of them; so nothing may branch on a callback's output before agree().
class Consensus {
 public:
  explicit Consensus(VectorSpace& space);

  template <class Function, class... Args>
  void call(Role role, const Function& function, Args... args) {
    const int status = status_of(role, function, args...);
    if (status != 0 || distributed_) note_call(role, status);
  }
  // For a function(t, y, values) that gives `count` numbers, which must be finite and global.
  template <class Function, class Count>
  void call_for_values(Role role, const Function& function, Count count, double t, N_Vector y,
                       double* values) {
    const int status = status_of(role, function, t, y, values);
    if (status != 0 || distributed_ || !std::isfinite(host::sum(values, count)))
      inspect_values(role, status, values, static_cast<int>(count));
  }

  // These fail like `role` if it gave a NaN or an infinity.
  void check_finite(Role role, N_Vector output);
  void check_finite(Role role, double square);

  // The next agree() makes these partial sums global.
  void share(double* sums, std::size_t count) {
    if (sums_are_local_) enlist(sums, count);
  }

  // It costs nothing if there was no call and no sum since the last one.
  void agree() {
    if (unsettled_) reduce();
  }

  // Completes one partial sum now.
  double total(double partial) {
    share(&partial, 1);
    agree();
    return partial;
  }

  // Whether `condition` holds on any process.
  bool any(bool condition);

 private:
  enum class Fault { kNone, kRefused, kNotFinite, kFatal, kThrew };

  template <class Function, class... Args>
  int status_of(Role role, const Function& function, Args... args) {
    try {
      return function(args...);
    } catch (...) {
      report_exception(role);
      return 0;
    }
  }
  [[gnu::cold]] void note_call(Role role, int status);
  void report(Role role, Fault fault, std::string detail);
  void report_exception(Role role);
  [[gnu::cold]] void inspect_values(Role role, int status, const double* values, int count);
  [[gnu::cold]] void enlist(double* sums, std::size_t count);
  [[gnu::cold]] void reduce();
  int largest(int value);
  [[noreturn]] static void raise(int code, const std::string& detail);

  VectorSpace& space_;
  bool distributed_;
  bool sums_are_local_;
  bool unsettled_ = false;
  Vector ballot_;  // carries a number to the other ranks, if nothing cheaper can
  int held_code_ = 0;
  std::string held_detail_;
  unsigned fingerprint_ = 0;
  std::vector<std::pair<double*, std::size_t>> shared_;
  std::vector<double> buffer_;
};

}  // namespace arkproj
