#pragma once

#include "arkode_projection/vectors/vector_space.hpp"

namespace arkproj {

// Uses N_Vector operations alone, and never reads an element.
std::unique_ptr<VectorSpace> make_generic_space(N_Vector model);

}  // namespace arkproj
