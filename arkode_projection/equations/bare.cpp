// The increment alone:
//
//   z = x + h increment(x, z)
#include "arkode_projection/equations/state_equation.hpp"

namespace arkproj {
namespace {

class Bare final : public StateEquation {
 public:
  Bare(Geometry& geometry, const Options& options) : StateEquation(geometry, options) {}

 private:
  double residual(const Step& step, Iterate& /*z*/, const Unknowns& u, const Unknowns& f) override {
    tools.space.add(1, u.z, -1, increment_->advance(step, step.x.state(), u.z, u.stages, f.stages),
                    f.z);
    increment_->precondition(f.z);
    return 0;
  }

  bool finish(const Step& /*step*/, Iterate& /*z*/) override { return false; }
};

}  // namespace

std::unique_ptr<Equation> make_bare(Geometry& geometry, const Options& options) {
  return std::make_unique<Bare>(geometry, options);
}

}  // namespace arkproj
