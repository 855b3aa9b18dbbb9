#include "arkode_projection/run/rate_integral.hpp"

#include "arkode_projection/failure.hpp"
#include "arkode_projection/vectors/small_count.hpp"

namespace arkproj {

RateIntegral::RateIntegral(Toolkit tools, const Options& options)
    : tools_(tools),
      rates_(options.rates),
      rhs_(options.rhs),
      nodes_(gauss_legendre(3)),
      mean_(tools.count(), 0.0),
      change_(mean_),
      work_(mean_) {
  if (rhs_) tools.space.reserve(2);
}

[[gnu::flatten]] void RateIntegral::add(double weight, double t, N_Vector y) {
  with_count(tools_.count(), [&](auto count) {
    evaluate_rates(tools_, rates_, count, t, y, work_.data());
    for (std::size_t m = 0; m < count; ++m) mean_[m] += weight * work_[m];
  });
}

// The trapezoidal rule, or Simpson's with the cubic through both ends.
void RateIntegral::take_ends(int order, double start, N_Vector x, double end, N_Vector y) {
  const bool simpson = order > 2;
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

const std::vector<double>& RateIntegral::advance(const std::vector<double>& values, double h) {
  for (std::size_t m = 0; m < mean_.size(); ++m) {
    change_[m] = h * mean_[m];
    work_[m] = values[m] + change_[m];
  }
  return work_;
}

}  // namespace arkproj
