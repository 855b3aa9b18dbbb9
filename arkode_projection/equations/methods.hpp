// One file defines each of these.
#pragma once

#include "arkode_projection/equations/equation.hpp"

namespace arkproj {

std::unique_ptr<Equation> make_fixed_direction(Geometry& geometry, const Options& options);
std::unique_ptr<Equation> make_symmetric(Geometry& geometry, const Options& options);
std::unique_ptr<Equation> make_oblique(Geometry& geometry, const Options& options);
std::unique_ptr<Equation> make_general(Geometry& geometry, const Options& options);
std::unique_ptr<Equation> make_operator(Geometry& geometry, const Options& options);
std::unique_ptr<Equation> make_bare(Geometry& geometry, const Options& options);

}  // namespace arkproj
