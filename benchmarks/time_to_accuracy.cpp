// Kepler's problem for 1,000 periods, at each integrator's loosest setting that ends within 1e-6.
#include <optional>

#include "benchmarks/contenders.hpp"
#include "benchmarks/kepler_callbacks.hpp"
#include "benchmarks/report.hpp"

namespace benchmarks {
namespace {

constexpr int kPeriods = 1000;
constexpr double kGoal = 1e-6;

// Bisects over tolerances from 1e-6 to 1e-15, eight to the decade.
std::optional<double> loosest_tolerance(const Contender& contender) {
  const auto tolerance = [](int index) { return std::pow(10.0, -index / 8.0); };
  int failing = 6 * 8;
  int passing = 15 * 8 + 1;
  while (passing - failing > 1) {
    const int middle = (failing + passing) / 2;
    (kepler_error(contender.run(tolerance(middle), kPeriods)) <= kGoal ? passing : failing) =
        middle;
  }
  return passing > 15 * 8 ? std::nullopt : std::optional(tolerance(passing));
}

// Whether the error scatters, so that one of the next two tighter settings misses the goal.
bool is_lucky(const Contender& contender, double tolerance) {
  const auto misses = [&](int rungs) {
    return kepler_error(contender.run(tolerance * std::pow(10.0, -rungs / 8.0), kPeriods)) > kGoal;
  };
  return misses(1) || misses(2);
}

}  // namespace

long steps_per_period(double tolerance, int order) {
  return std::lround(3 * std::pow(tolerance, -1.0 / order));
}

double distance(const std::vector<double>& a, const std::vector<double>& b) {
  using View = Eigen::Map<const Eigen::VectorXd>;
  const auto size = static_cast<Eigen::Index>(a.size());
  return (View(a.data(), size) - View(b.data(), size)).norm();
}

double kepler_error(const std::vector<double>& state) {
  if (state.empty()) return std::numeric_limits<double>::infinity();
  return distance(state, kepler::initial_state(kEccentricity));
}

void time_to_accuracy() {
  heading("Kepler's problem, e = 0.6, 1,000 periods, to an error of 1e-6");
  std::vector<Contender> all;
  add_sundials_contenders(all);
  add_odeint_contenders(all);

  std::vector<std::pair<const Contender*, double>> tuned;
  std::vector<std::function<double()>> measures;
  for (const Contender& contender : all) {
    const std::optional<double> tolerance = loosest_tolerance(contender);
    if (!tolerance) {
      std::printf("%s does not reach the error\n", contender.name.c_str());
      continue;
    }
    tuned.emplace_back(&contender, *tolerance);
    measures.emplace_back(
        [&contender, tolerance] { return seconds([&] { contender.run(*tolerance, kPeriods); }); });
  }
  const std::vector<double> times = best_of(5, measures);
  std::vector<bool> lucky;
  for (std::size_t k = 0; k < tuned.size(); ++k) {
    const auto& [contender, tolerance] = tuned[k];
    lucky.push_back(is_lucky(*contender, tolerance));
    std::printf("%-46s %-14s knob %.1e  error %.1e %8.1f ms%s\n", contender->name.c_str(),
                contender->small_kernels ? "small kernels" : "", tolerance,
                kepler_error(contender->run(tolerance, kPeriods)), 1e3 * times[k],
                lucky[k] ? "  by luck" : "");
  }

  const auto best = [&](Family family, bool small, bool admits_luck = true) {
    double least = std::numeric_limits<double>::infinity();
    for (std::size_t k = 0; k < tuned.size(); ++k) {
      if (tuned[k].first->family != family || tuned[k].first->small_kernels != small) continue;
      if (admits_luck || !lucky[k]) least = std::min(least, times[k]);
    }
    return least;
  };
  const double stock = best(Family::kProjection, false);
  const double small = best(Family::kProjection, true);
  at_least("best ARKODE peer / projection", best(Family::kArkode, false) / stock, 2.5);
  at_least("the same, all with small kernels", best(Family::kArkode, true) / small, 2.5);
  at_least("CVODE with projection / projection", best(Family::kCvode, false) / stock, 10);
  at_least("best of Boost.odeint / projection with small kernels",
           best(Family::kOdeint, false) / small, 1);
  at_most("Boost.odeint with ARKProjProject / its best alone",
          best(Family::kOdeintProjected, false) / best(Family::kOdeint, false), 0.85);
  at_most("the same, without the settings that reach it by luck",
          best(Family::kOdeintProjected, false, false) / best(Family::kOdeint, false, false), 0.85);
  ratio("projection / by hand, both with small kernels", small / best(Family::kByHand, true));
}

}  // namespace benchmarks
