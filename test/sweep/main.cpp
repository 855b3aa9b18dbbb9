// Default projection beside plain ARKODE. It fails if projection spoils a run that is fine without.
//
// Usage: plain_beside_projected [--quick | PROBLEM]
#include <cstdio>
#include <map>
#include <random>

#include "test/sweep/comparison.hpp"

namespace sweep {
namespace {

constexpr double kFinePlainError = 0.1;
constexpr double kLoss = 3;
constexpr double kLossInRandomUnits = 10;
// The references are no better than this.
constexpr double kLeastError = 1e-9;
// 64 tolerances, and the round-off of a long sum.
constexpr double kLargestDefect = 5e-14;

struct KnownLoss {
  double factor;
  const char* cause;
};

// docs/methods.md explains them.
const std::map<std::string, KnownLoss> kKnownLosses{
    {"Arenstorf", {3.4, "the method itself"}},
    {"relativistic orbit", {4, "the method itself"}},
    {"E5", {12, "the scatter of the integrator's own error"}}};

KnownLoss allowance_for(const Problem& problem, const Setting& setting) {
  if (!setting.units.empty()) return {kLossInRandomUnits, "the units"};
  if (problem.name == "ROBER" && SUNDIALS_VERSION_MAJOR == 7 && SUNDIALS_VERSION_MINOR == 1)
    return {6.5, "the scatter of the integrator's own error"};
  const auto known = kKnownLosses.find(problem.name);
  return known != kKnownLosses.end() ? known->second : KnownLoss{kLoss, ""};
}

std::vector<Setting> settings_for(const Problem& problem, std::mt19937& random) {
  std::vector<Setting> settings;
  for (const bool differences : {false, true}) {
    for (int digits = 3; digits <= (problem.fixed_steps == kStiff ? 8 : 11); ++digits) {
      const double tolerance = std::pow(10.0, -digits);
      settings.push_back({tolerance, tolerance * problem.absolute_share, 0, differences});
    }
    for (int k = 0; k < 3 && problem.fixed_steps > 0; ++k)
      settings.push_back({0, 0, problem.fixed_steps << k, differences});
  }
  for (std::size_t k = 0, natural = settings.size(); k < natural; ++k) {
    Setting rescaled = settings[k];
    rescaled.units = draw_units(problem, random);
    settings.push_back(rescaled);
    // After each reset, an adaptive run would start again from tiny steps.
    rescaled.resets = true;
    if (rescaled.fixed_steps > 0) settings.push_back(rescaled);
  }
  return settings;
}

// How far below zero a component goes. One that the reference keeps at zero may not move at all.
double sign_error(const Trajectory& run, const Trajectory& reference) {
  double largest = 0;
  for (std::size_t k = 0; k < run.states.size(); ++k) {
    for (std::size_t i = 0; i < run.states[k].size(); ++i) {
      const bool absent = reference.states.back()[i] == 0;
      if (absent && run.states[k][i] != 0) return std::numeric_limits<double>::infinity();
      largest = std::max(largest, -run.states[k][i]);
    }
  }
  return largest;
}

struct Totals {
  int runs = 0;
  int faults = 0;
  int losses = 0;
  double worst = 0;
};

void compare(const Problem& problem, const Setting& setting, const Trajectory& reference,
             Totals& totals) {
  const Trajectory plain = integrate(problem, setting);
  double plain_error = error_of(problem, plain, reference);
  if (!plain.failure.empty() || !(plain_error < kFinePlainError)) return;
  double plain_sign_error = sign_error(plain, reference);
  if (problem.fixed_steps == kStiff && !setting.units.empty()) {
    // Round-off alone changes a stiff run's steps, and its error up to 300-fold. Other units give
    // other round-off, so the worst of a few stands for the plain run.
    std::mt19937 random(2);
    for (int k = 0; k < 3; ++k) {
      Setting other = setting;
      other.units = draw_units(problem, random);
      const Trajectory again = integrate(problem, other);
      plain_error = std::max(plain_error, error_of(problem, again, reference));
      plain_sign_error = std::max(plain_sign_error, sign_error(again, reference));
    }
  }
  const Trajectory projected = integrate(problem, setting, arkproj::Options());
  const double loss = error_of(problem, projected, reference) /
                      std::max({plain_error, setting.relative, kLeastError});
  const KnownLoss known = allowance_for(problem, setting);
  const double defect = defect_of(problem, projected);

  std::string fault = projected.failure;
  if (fault.empty() && !(defect <= kLargestDefect)) fault = "misses an invariant";
  if (problem.nonnegative &&
      sign_error(projected, reference) > kLoss * std::max(plain_sign_error, setting.absolute)) {
    fault = "loses a sign";
  }
  if (fault.empty() && !(loss <= known.factor)) fault = "loses accuracy";
  ++totals.runs;
  totals.worst = std::max(totals.worst, loss);
  if (fault.empty() && loss <= kLoss) return;
  ++(fault.empty() ? totals.losses : totals.faults);
  std::printf("%s %s, %s %g, %s gradients: %.3g times the plain error of %.2g, defect %.1g; %s\n",
              fault.empty() ? "loss " : "FAULT", problem.name.c_str(),
              setting.fixed_steps > 0 ? "steps" : "tolerance",
              setting.fixed_steps > 0 ? setting.fixed_steps : setting.relative,
              setting.differences ? "difference" : "exact", loss, plain_error, defect,
              fault.empty() ? known.cause : fault.c_str());
}

int run(const std::string& choice) {
  const bool quick = choice == "--quick";
  const std::vector<Problem> problems =
      quick || choice.empty() ? all_problems() : std::vector{problem_named(choice)};
  std::mt19937 random(1);
  std::map<std::string, Totals> groups;
  for (const Problem& problem : problems) {
    const Trajectory reference = reference_for(problem);
    if (!reference.failure.empty()) throw std::runtime_error("no reference for " + problem.name);
    // The same units, whichever problems are chosen.
    std::mt19937 units(1);
    const std::vector<Setting> settings = settings_for(problem, units);
    for (std::size_t k = 0; k < (quick ? 5 : settings.size()); ++k) {
      const Setting& setting = settings[quick ? random() % settings.size() : k];
      const char* group = setting.units.empty()
                              ? "natural units"
                              : (setting.resets ? "random units and resets" : "random units");
      compare(problem, setting, reference, groups[group]);
    }
  }
  std::printf("SUNDIALS %s, %zu problems\n", SUNDIALS_VERSION, problems.size());
  int runs = 0;
  int faults = 0;
  for (const auto& [group, totals] : groups) {
    std::printf("%s: %d runs, %d faults, %d known losses, worst %.3g\n", group.c_str(), totals.runs,
                totals.faults, totals.losses, totals.worst);
    runs += totals.runs;
    faults += totals.faults;
  }
  return faults == 0 && runs > 0 ? 0 : 1;
}

}  // namespace
}  // namespace sweep

int main(int argc, char** argv) {
  try {
    return sweep::run(argc > 1 ? argv[1] : "");
  } catch (const std::exception& error) {
    std::fprintf(stderr, "%s\n", error.what());
    return 2;
  }
}
