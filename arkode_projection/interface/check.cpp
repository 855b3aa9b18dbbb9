#include "arkode_projection/check.hpp"

#include <algorithm>
#include <cmath>
#include <random>

#include "arkode_projection/failure.hpp"
#include "arkode_projection/interface/owned_options.hpp"
#include "arkode_projection/invariants/gradient_matrix.hpp"
#include "arkode_projection/invariants/noise_probe.hpp"

namespace arkproj {
namespace {

constexpr double kPass = 1e-6;
// The slope changes by about this fraction over the step along the flow.
constexpr double kFlowStep = 1e-2;
constexpr int kRandomDirections = 3;

class Checker {
 public:
  Checker(const Invariants& invariants, const RhsFn& rhs, const RateFn& rates, double t, N_Vector y)
      : rhs_(rhs),
        rates_(rates),
        space_(VectorSpace::create(y)),
        consensus_(*space_),
        invariants_(invariants, *space_, consensus_, summary_),
        tools_{*space_, consensus_, invariants_, summary_, y->sunctx},
        gradients_(GradientMatrix::create(tools_)),
        t_(t),
        y_(space_->make()),
        slope_(space_->make()),
        direction_(space_->make()),
        point_(space_->make()) {
    space_->copy(y, y_);
    for (auto* array : {&values_, &noise_, &expected_, &terms_, &ahead_, &behind_, &derivative_,
                        &spread_, &last_, &drift_, &drift_terms_}) {
      array->resize(invariants.count, 0.0);
    }
    report_.gradient_errors = report_.drift_rates = values_;
  }

  // A wrong formula can be right at a symmetric start, such as a perihelion; hence two points.
  CheckReport run() {
    // A value that the function does not write stays NaN, and is reported.
    std::fill(values_.begin(), values_.end(), NAN);
    invariants_.values(t_, y_, values_.data());
    evaluate_rhs(t_, y_, slope_);
    const double h = choose_step();
    check_here(h);
    follow_flow(h);
    check_here(h);
    for (int m = 0; m < invariants_.count(); ++m) {
      report_.drift_rates[m] = drift_[m] > 0 ? drift_[m] / std::max(drift_terms_[m], drift_[m]) : 0;
      if (report_.gradient_errors[m] > kPass) {
        note(join("the gradient of invariant ", m, " differs from differences by a relative ",
                  report_.gradient_errors[m]));
      }
      if (report_.drift_rates[m] > kPass) {
        note(join("the ODE does not conserve invariant ", m, ": it drifts at a relative rate of ",
                  report_.drift_rates[m]));
      }
    }
    return report_;
  }

 private:
  void note(const std::string& finding) {
    if (report_.message.size() > 1000) return;
    report_.message += (report_.message.empty() ? "" : "; ") + finding;
  }

  void evaluate_rhs(double t, N_Vector y, N_Vector f) {
    arkproj::evaluate_rhs(tools_, rhs_, t, y, f);
    consensus_.agree();
  }

  std::vector<double> stated_rates() {
    std::vector<double> rates(invariants_.count(), 0.0);
    if (rates_) evaluate_rates(tools_, rates_, t_, y_, rates.data());
    return rates;
  }

  double choose_step() {
    const double speed = max_norm(slope_);
    const double size = max_norm(y_);
    double h = speed > 0 && size > 0 ? kFlowStep * size / speed : kFlowStep;
    for (int tries = 0; tries < 60 && speed > 0; ++tries, h /= 2) {
      space_->add(1, y_, h, slope_, point_);
      try {
        evaluate_rhs(t_ + h, point_, direction_);
      } catch (const Error& error) {
        if (!error.recoverable()) throw;
        continue;
      }
      space_->add(1, direction_, -1, slope_, direction_);
      if (max_norm(direction_) <= kFlowStep * speed) break;
    }
    return h;
  }

  // Classical Runge-Kutta, so that constraints that hold only on their manifold still hold.
  void follow_flow(double h) {
    space_->add(1, y_, h / 6, slope_, direction_);
    for (const auto& [node, weight] : {std::pair{0.5, 1.0 / 3}, {0.5, 1.0 / 3}, {1.0, 1.0 / 6}}) {
      space_->add(1, y_, node * h, slope_, point_);
      evaluate_rhs(t_ + node * h, point_, slope_);
      space_->add(1, direction_, weight * h, slope_, direction_);
    }
    t_ += h;
    space_->copy(direction_, y_);
    evaluate_rhs(t_, y_, slope_);
  }

  // Central differences along (rate, v) over a ladder of steps. Each invariant takes the one that
  // differs least from its neighbour, and spread_ bounds its error.
  void differentiate(N_Vector v, double rate, double step) {
    std::fill(spread_.begin(), spread_.end(), std::numeric_limits<double>::infinity());
    bool have_last = false;
    for (int rung = 0; rung < 12; ++rung, step /= 8) {
      try {
        space_->add(1, y_, step, v, point_);
        invariants_.values(t_ + rate * step, point_, ahead_.data());
        space_->add(1, y_, -step, v, point_);
        invariants_.values(t_ - rate * step, point_, behind_.data());
        consensus_.agree();
      } catch (const Error& error) {
        if (!error.recoverable()) throw;
        continue;
      }
      for (int m = 0; m < invariants_.count(); ++m) {
        const double estimate = (ahead_[m] - behind_[m]) / (2 * step);
        const double spread = std::abs(estimate - last_[m]) + noise_[m] / step;
        // Below its resolution a function looks flat, and two zeros would agree perfectly.
        const bool flat = ahead_[m] == behind_[m] && std::isfinite(spread_[m]);
        if (have_last && !flat && spread < spread_[m]) {
          spread_[m] = spread;
          derivative_[m] = estimate;
        }
        last_[m] = estimate;
      }
      have_last = true;
    }
  }

  // expected_ = G^T v and terms_ = |G|^T |v|.
  void apply_gradients(N_Vector v) {
    gradients_->transpose_times(v, expected_.data());
    gradients_->sensitivities(v, terms_.data());
    consensus_.share(expected_.data(), expected_.size());
    consensus_.share(terms_.data(), terms_.size());
    consensus_.agree();
    for (int m = 0; m < invariants_.count(); ++m) {
      if (std::isfinite(terms_[m])) continue;
      fail(ARKPROJ_NOT_FINITE, "the gradient function gave NaN or infinity for invariant ", m);
    }
  }

  void compare_gradients(N_Vector v, double step) {
    if (invariants_.differences() != nullptr) return;
    apply_gradients(v);
    differentiate(v, 0, step);
    for (int m = 0; m < invariants_.count(); ++m) {
      const double miss = std::abs(derivative_[m] - expected_[m]) - 4 * spread_[m];
      if (!(miss > 0)) continue;
      double& worst = report_.gradient_errors[m];
      worst = std::max(worst, miss / std::max(terms_[m], std::abs(derivative_[m])));
    }
  }

  void check_here(double h) {
    invariants_.values(t_, y_, values_.data());
    gradients_->evaluate(t_, y_);
    apply_gradients(y_);
    LevelSet level(tools_, {});
    level.aim(values_.data());
    level.fit(terms_.data(), 0);
    Iterate here(tools_);
    here.view(t_, y_);
    NoiseProbe(tools_).run(here, NoiseProbe::Reach::kFurtherOut, level);
    level.fit(terms_.data(), 0);
    for (int m = 0; m < invariants_.count(); ++m) noise_[m] = 2 * level.tolerance(m);

    compare_gradients(y_, 1e-3);
    compare_gradients(slope_, h);
    for (int k = 0; k < kRandomDirections && has_elements(y_); ++k) {
      std::uniform_real_distribution<double> uniform(-1, 1);
      const double* y = N_VGetArrayPointer(y_);
      const double* f = N_VGetArrayPointer(slope_);
      double* v = N_VGetArrayPointer(direction_);
      for (sunindextype i = 0; i < space_->length(); ++i) {
        v[i] = uniform(random_) * std::max(std::abs(y[i]), std::abs(f[i]) * h / kFlowStep);
      }
      compare_gradients(direction_, 1e-3);
    }

    // By differences, so that a wrong gradient does not count against the invariant too.
    apply_gradients(slope_);
    differentiate(slope_, 1, h);
    const std::vector<double> rates = stated_rates();
    for (int m = 0; m < invariants_.count(); ++m) {
      drift_[m] = std::max(drift_[m], std::abs(derivative_[m] - rates[m]) - 4 * spread_[m]);
      drift_terms_[m] = std::max(drift_terms_[m], terms_[m] + std::abs(rates[m]));
    }
  }

  const RhsFn& rhs_;
  const RateFn& rates_;
  Summary summary_;
  std::unique_ptr<VectorSpace> space_;
  Consensus consensus_;
  InvariantSet invariants_;
  Toolkit tools_;
  std::unique_ptr<GradientMatrix> gradients_;
  double t_;
  Vector y_, slope_, direction_, point_;
  std::vector<double> values_, noise_, expected_, terms_, ahead_, behind_, derivative_, spread_,
      last_, drift_, drift_terms_;
  std::mt19937 random_;
  CheckReport report_;
};

}  // namespace

CheckReport check(const Invariants& invariants, const RhsFn& rhs, sunrealtype t, N_Vector y,
                  const RateFn& rates) {
  const OwnedInvariants validated(invariants);
  require(static_cast<bool>(rhs), "the right-hand side function is null");
  require(y != nullptr, "the state vector is null");
  require(std::isfinite(t), "the time must be finite");
  return Checker(validated.get(), rhs, rates, t, y).run();
}

}  // namespace arkproj
