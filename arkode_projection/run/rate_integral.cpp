#include "arkode_projection/run/rate_integral.hpp"

#include "arkode_projection/failure.hpp"

namespace arkproj {

RateIntegral::RateIntegral(Workspace& workspace, Toolkit tools, const Options& options)
    : workspace_(workspace),
      tools_(tools),
      rates_(options.rates),
      rhs_(options.rhs),
      nodes_(gauss_legendre(3)),
      mean_(tools.count(), 0.0),
      work_(mean_),
      ranges_(tools.count()) {
  if (rhs_) tools.space.reserve(2);
}

void RateIntegral::add(double weight, double t, N_Vector y) {
  workspace_.together([&] { evaluate_rates(tools_, rates_, t, workspace_.own(y), work_.data()); });
  for (std::size_t m = 0; m < mean_.size(); ++m) {
    mean_[m] += weight * work_[m];
    ranges_[m] = {std::min(ranges_[m].least, work_[m]), std::max(ranges_[m].most, work_[m])};
  }
}

// The trapezoidal rule, or Simpson's with the cubic through both ends.
void RateIntegral::take_ends(int order, double start, N_Vector x, double end, N_Vector y) {
  const bool simpson = order > 2;
  if (simpson && workspace_.confined()) {
    fail(ARKPROJ_UNSUPPORTED,
         "with local invariants, a rate needs ERKStep, ARKStep or an order of at most 2");
  }
  if (simpson && (order > 4 || !rhs_)) {
    fail(ARKPROJ_UNSUPPORTED,
         "outside ERKStep and ARKStep, a rate can be integrated to order 2, or to order 4 with the "
         "right-hand side from ARKProjSetRhsFn; this method has order ",
         order);
  }
  clear();
  add(simpson ? 1.0 / 6 : 0.5, start, x);
  add(simpson ? 1.0 / 6 : 0.5, end, y);
  if (!simpson) return;
  const Borrowed middle = tools_.space.borrow();
  const Borrowed slope = tools_.space.borrow();
  tools_.space.add(0.5, x, 0.5, y, middle);
  const auto bend = [&](double t, N_Vector state, double factor) {
    ++tools_.summary.rhs_evals;
    tools_.consensus.call(Role::kRhs, rhs_, t, state, static_cast<N_Vector>(slope));
    tools_.space.add(1, middle, factor, slope, middle);
  };
  bend(start, x, (end - start) / 8);
  bend(end, y, (start - end) / 8);
  tools_.consensus.check_finite(Role::kRhs, middle);
  tools_.consensus.agree();
  add(2.0 / 3, (start + end) / 2, middle);
}

const double* RateIntegral::advance(const std::vector<double>& values, double h,
                                    std::vector<double>& result) const {
  result.resize(mean_.size());
  for (std::size_t m = 0; m < mean_.size(); ++m) result[m] = values[m] + h * mean_[m];
  return result.data();
}

}  // namespace arkproj
