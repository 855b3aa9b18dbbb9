#pragma once

#include <sundials/sundials_nvector.h>

namespace arkproj {

// Gives a serial vector of 1 to 32 elements, and so its clones, operations of a fixed size. ARKODE
// and KINSOL spend most of a small problem's time in those. Returns false for any other vector.
bool install_small_kernels(N_Vector y);

}  // namespace arkproj
