#include "test/support/simulation.hpp"

namespace support {

Simulation::Simulation(const Model& model, std::variant<Fixed, Adaptive> steps,
                       const arkproj::Options& options, const MakeVector& make)
    : y(make(model.start, context)),
      erk(model.rhs, y, context),
      projector(model.invariants, context, options),
      invariants_(model.invariants),
      targets_(options.targets) {
  if (const auto* fixed = std::get_if<Fixed>(&steps)) {
    examples::use_rk4(erk, fixed->h);
    direction_ = fixed->h;
  } else {
    const Adaptive tolerances = std::get<Adaptive>(steps);
    ERK(SStolerances)(erk, tolerances.relative, tolerances.absolute);
  }
  projector.attach(arkproj::Stepper::kErkStep, erk, 0, y);
  if (targets_.empty()) targets_ = projector.targets();
}

double Simulation::step(long count) {
  double largest = 0;
  for (long k = 0; k < count; ++k) {
    projector.evolve(t + 100 * direction_, y, t, ARK_ONE_STEP);
    const double now = defect();
    if (!(now <= largest)) largest = now;
  }
  return largest;
}

double Simulation::defect() const {
  State values(targets_.size());
  invariants_.values(t, y, values.data());
  double largest = 0;
  for (std::size_t m = 0; m < values.size(); ++m) {
    const double defect = std::abs(values[m] - targets_[m]);
    if (std::isnan(defect)) return defect;
    largest = std::max(largest, defect);
  }
  return largest;
}

arkproj::Options unprojected() {
  arkproj::Options options;
  options.method = arkproj::Method::kNone;
  return options;
}

double distance(const State& a, const State& b) {
  double sum = 0;
  for (std::size_t i = 0; i < a.size(); ++i) sum = std::hypot(sum, a[i] - b.at(i));
  return sum;
}

testing::AssertionResult fails_with(int flag, const std::string& text,
                                    const std::function<void()>& action) {
  try {
    action();
  } catch (const arkproj::Error& error) {
    if (error.flag() == flag && std::string(error.what()).find(text) != std::string::npos) {
      return testing::AssertionSuccess();
    }
    return testing::AssertionFailure() << "flag " << error.flag() << ": " << error.what();
  }
  return testing::AssertionFailure() << "nothing was thrown";
}

testing::AssertionResult is_silent(const std::function<void()>& action) {
  testing::internal::CaptureStdout();
  testing::internal::CaptureStderr();
  std::string output;
  try {
    action();
  } catch (const std::exception& error) {
    output = error.what();
  }
  output += testing::internal::GetCapturedStderr();
  output += testing::internal::GetCapturedStdout();
  return output.empty() ? testing::AssertionSuccess() : testing::AssertionFailure() << output;
}

}  // namespace support
