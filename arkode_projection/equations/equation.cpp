#include "arkode_projection/equations/equation.hpp"

#include "arkode_projection/equations/linear_projection.hpp"

namespace arkproj {

std::unique_ptr<Equation> Equation::create(Geometry& geometry, const Options& options) {
  if (MethodTraits(options).fixed_direction) return make_fixed_direction(geometry, options);
  switch (options.method) {
    case Method::kProjection:
      return std::make_unique<LinearProjection>(geometry, options);
    case Method::kSymmetric:
      return make_symmetric(geometry, options);
    case Method::kOblique:
    case Method::kTensor:
      return make_oblique(geometry, options);
    case Method::kGeneral:
      return make_general(geometry, options);
    case Method::kOperator:
      return make_operator(geometry, options);
    default:
      return make_bare(geometry, options);
  }
}

}  // namespace arkproj
