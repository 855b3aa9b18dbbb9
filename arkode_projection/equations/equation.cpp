#include "arkode_projection/equations/equation.hpp"

#include "arkode_projection/equations/fixed_direction.hpp"
#include "arkode_projection/equations/linear_projection.hpp"
#include "arkode_projection/equations/methods.hpp"
#include "arkode_projection/invariants/sized_linearization.hpp"

namespace arkproj {

std::unique_ptr<Equation> Equation::create(Geometry geometry, const Options& options) {
  if (MethodTraits(options).fixed_direction) {
    std::unique_ptr<Equation> equation;
    with_final_class(geometry.linearization, [&](auto& model) {
      equation =
          std::make_unique<FixedDirection<std::decay_t<decltype(model)>>>(geometry, model, options);
    });
    return equation;
  }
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
