// The oblique and tensor forms. They are the linear projection with another constraint:
//
//   B(x, z)^T (z - x) = 0,    that is    lambda = -(B^T A)^-1 B^T h increment
//
// Contracting the tensor gives Cramer's rule for that same lambda.
#include "arkode_projection/equations/linear_projection.hpp"

namespace arkproj {
namespace {

class Oblique final : public LinearProjection {
 public:
  using LinearProjection::LinearProjection;

 private:
  void constraints(const Step& step, Iterate& z, std::vector<double>& defects) override {
    tools.space.add(1, z.state(), -1, step.x.state(), work_);
    discrete_->evaluate(z).transpose_times(work_, defects.data());
    tools.consensus.share(defects.data(), defects.size());
    tools.consensus.agree();
    // This term is zero unless the invariant depends on t.
    for (int m = 0; m < tools.count(); ++m)
      defects[m] += discrete_->values_at_x()[m] - step.x.values()[m];
  }
};

}  // namespace

std::unique_ptr<Equation> make_oblique(Geometry& geometry, const Options& options) {
  return std::make_unique<Oblique>(geometry, options);
}

}  // namespace arkproj
