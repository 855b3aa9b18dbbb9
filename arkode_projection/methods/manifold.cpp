#include "arkode_projection/methods/manifold.hpp"

#include "arkode_projection/failure.hpp"

namespace arkproj {

void Manifold::fail_to_converge() const {
  const int worst = tolerance_.worst(defects());
  fail(ARKPROJ_CONV_FAIL, "the projection did not converge: invariant ", worst, " is off by ",
       defects_[worst], " with a tolerance of ", tolerance_[worst],
       problem_.metric.mobility() == nullptr ? "; if the components differ in units, set weights"
                                             : "");
}

}  // namespace arkproj
