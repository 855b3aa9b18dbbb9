#pragma once

#include "arkode_projection/options.hpp"

namespace arkproj {

// The options, changed as ARKProjSetOptions reads these arguments.
Options with_arguments(Options options, const char* prefix, int argc, const char* const* argv);

}  // namespace arkproj
