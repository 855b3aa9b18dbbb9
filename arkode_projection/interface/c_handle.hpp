// What the C functions share: the handle, and the translation of callbacks and exceptions.
#pragma once

#include <cstring>
#include <optional>

#include "arkode_projection/arkode_projection.h"
#include "arkode_projection/arkode_projection.hpp"
#include "arkode_projection/failure.hpp"

struct ARKProjMem {
  int count = 0;
  ARKProjInvariantFn invariants = nullptr;
  ARKProjGradientFn gradients = nullptr;
  ARKProjMatrixFn sparse_gradients = nullptr;
  SUNMatrix sparse_model = nullptr;  // the projector's
  SUNContext context = nullptr;
  std::optional<arkproj::Projector> projector;
  void* const* user_data = nullptr;  // in the projector
};

namespace arkproj::c {

// Keeps the message of the exception in flight and returns its flag. `proj` may be null.
int record_failure(ARKProj proj) noexcept;
[[noreturn]] void fail_null_handle();
// For a check that the C++ function has no need of. The other ranks learn of the failure in the
// agreement which opens their call.
[[noreturn]] void refuse(Projector& projector, const char* message);
// Gives the handle a projector for its invariants as they stand.
void make_projector(ARKProj proj, Options options);

// Runs an action on the Projector, and turns any exception into a flag.
template <class Action>
int guarded(ARKProj proj, Action action) noexcept {
  try {
    if (proj == nullptr) fail_null_handle();
    if constexpr (std::is_void_v<decltype(action(*proj->projector))>) {
      action(*proj->projector);
      return ARKPROJ_SUCCESS;
    } else {
      return action(*proj->projector);
    }
  } catch (...) {
    return record_failure(proj);
  }
}

// The C and C++ enumerations list their values in the same order. C may pass any int, which C++
// must not load as the enumeration.
template <class To, class From>
To convert(const From& value) {
  static_assert(sizeof(From) == sizeof(int));
  int number = 0;
  std::memcpy(&number, &value, sizeof number);
  return static_cast<To>(number);
}

// A C callback as a C++ one, which appends the user_data. A null one gives an empty Callback.
template <class Result, class Function>
Result bind(ARKProj proj, Function* function) {
  if (function == nullptr) return nullptr;
  return [=](auto... args) -> int { return function(args..., *proj->user_data); };
}

}  // namespace arkproj::c
