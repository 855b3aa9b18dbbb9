// What differs between KINSOL versions.
#pragma once

#include <kinsol/kinsol.h>
#include <sundials/sundials_config.h>

#include "kinsol_adapters/handles.hpp"

namespace kinsol_adapters {

// KINSOL 7.3 and 7.4 carry Anderson's history from one solve into the next.
constexpr bool kAndersonKeepsHistory =
    SUNDIALS_VERSION_MAJOR == 7 && (SUNDIALS_VERSION_MINOR == 3 || SUNDIALS_VERSION_MINOR == 4);

inline Context make_context() {
  SUNContext context = nullptr;
#if SUNDIALS_VERSION_MAJOR >= 7
  SUNContext_Create(SUN_COMM_NULL, &context);
#else
  SUNContext_Create(nullptr, &context);
#endif
  return Context(context);
}

// Stops KINSOL from printing its failures. The context must be its own.
inline void silence([[maybe_unused]] void* kinsol, [[maybe_unused]] SUNContext context) {
#if SUNDIALS_VERSION_MAJOR >= 7
  SUNContext_ClearErrHandlers(context);
  // A logger allocates for each of KINSOL's progress lines, even if it writes none of them.
  SUNContext_SetLogger(context, nullptr);
#else
  KINSetErrFile(kinsol, nullptr);
#endif
}

}  // namespace kinsol_adapters
