#pragma once

#include <cmath>
#include <cstddef>
#include <initializer_list>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "arkode_projection/error.hpp"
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

// A number that stands for all of these, to be compared among ranks.
double fingerprint(const double* values, std::size_t count);
inline double fingerprint(std::initializer_list<double> values) {
  return fingerprint(values.begin(), values.size());
}

// The one way in which ranks agree. It turns a failure on any of them into an Error on all, and
// completes partial sums, with one reduction for both.
//
// In one process a failure throws at once. Among several it is held until agree(); so nothing may
// branch on a callback's output before agree().
class Consensus {
 public:
  explicit Consensus(VectorSpace& space);

  template <class Function, class... Args>
  void call(Role role, const Function& function, Args... args) {
    const int status = status_of(role, function, args...);
    if (status != 0 || distributed_) note_call(role, status);
  }
  // For a function(t, y, values) that gives `count` numbers, which must be finite and global.
  template <class Function>
  void call_for_values(Role role, const Function& function, int count, double t, N_Vector y,
                       double* values) {
    const int status = status_of(role, function, t, y, values);
    if (status != 0 || distributed_ || !std::isfinite(host::sum(values, count)))
      inspect_values(role, status, values, count);
  }
  // For an action that does not communicate.
  template <class Action>
  void attempt(Action action) {
    if (!distributed_) return action();
    unsettled_ = true;
    try {
      action();
    } catch (...) {
      hold_current_error();
    }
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

  // The global |a - b|^2.
  double squared_distance(N_Vector a, N_Vector b);

  // Opens a public call. It fails on all ranks unless all pass the checks with the same arguments.
  template <class Checks>
  void admit(std::initializer_list<double> arguments, Checks checks) {
    attempt(checks);
    if (distributed_) require_same(fingerprint(arguments));
  }

  // Over all ranks, for a value of so many bits.
  int largest(int value, int bits);
  bool any(bool condition) { return largest(condition ? 1 : 0, 1) != 0; }

 private:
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
  void report(int flag, int source, const std::string& detail = "");
  void report_exception(Role role);
  void hold(const Error& error, int source);
  void hold_current_error();
  [[gnu::cold]] void inspect_values(Role role, int status, const double* values, int count);
  [[gnu::cold]] void enlist(double* sums, std::size_t count);
  [[gnu::cold]] void reduce();
  void raise_worst();
  void require_same(double arguments);

  VectorSpace& space_;
  bool distributed_;
  bool sums_are_local_;
  bool unsettled_ = false;
  Vector ballot_;  // carries a number to the other ranks, if nothing cheaper can
  std::optional<Error> held_;
  int held_code_ = 0;
  double values_ = 0;  // the fingerprint of all that must be global
  std::vector<std::pair<double*, std::size_t>> shared_;
  std::vector<double> buffer_;
};

}  // namespace arkproj
