#include "arkode_projection/parts/increment_rule.hpp"

#include <Eigen/LU>
#include <cmath>

#include "arkode_projection/parts/quadrature.hpp"

namespace arkproj {
namespace {

class ArkodeIncrement final : public IncrementRule {
 public:
  ArkodeIncrement(Toolkit tools, const Options& options) : IncrementRule(tools, options, 0.5) {}

  N_Vector advance(const Step& step, N_Vector /*from*/, N_Vector /*to*/, const Vector* /*stages*/,
                   const Vector* /*stage_residuals*/) override {
    return step.y.state();
  }
};

// The rules without stages, which differ in their increment alone.
class DirectIncrement : public IncrementRule {
 public:
  DirectIncrement(Toolkit tools, const Options& options)
      : IncrementRule(tools, options, 0.5), result_(tools.space.make()) {}

  N_Vector advance(const Step& step, N_Vector from, N_Vector to, const Vector* /*stages*/,
                   const Vector* /*stage_residuals*/) final {
    evaluate(step, from, to, result_);
    tools_.space.add(1, from, step.h, result_, result_);
    return result_;
  }

 private:
  virtual void evaluate(const Step& step, N_Vector from, N_Vector to, N_Vector increment) = 0;

  Vector result_;
};

class Midpoint final : public DirectIncrement {
 public:
  Midpoint(Toolkit tools, const Options& options)
      : DirectIncrement(tools, options), midpoint_(tools.space.make()) {}

 private:
  void evaluate(const Step& step, N_Vector from, N_Vector to, N_Vector increment) override {
    tools_.space.add(0.5, from, 0.5, to, midpoint_);
    evaluate_rhs(step.start() + step.h / 2, midpoint_, increment);
  }

  Vector midpoint_;
};

class Trapezoidal final : public DirectIncrement {
 public:
  Trapezoidal(Toolkit tools, const Options& options)
      : DirectIncrement(tools, options), first_slope_(tools.space.make()) {}

 private:
  void evaluate(const Step& step, N_Vector from, N_Vector to, N_Vector increment) override {
    const long stamp = from == step.x.state() ? step.x.stamp() : 0;
    if (stamp == 0 || stamp != first_slope_stamp_) {
      first_slope_stamp_ = 0;
      evaluate_rhs(step.start(), from, first_slope_);
      // Kept only once it is known to be good on every rank.
      if (stamp != 0) tools_.consensus.agree();
      first_slope_stamp_ = stamp;
    }
    evaluate_rhs(step.end(), to, increment);
    tools_.space.add(0.5, first_slope_, 0.5, increment, increment);
  }

  Vector first_slope_;
  long first_slope_stamp_ = 0;
};

class UserIncrement final : public DirectIncrement {
 public:
  UserIncrement(Toolkit tools, const Options& options)
      : DirectIncrement(tools, options), function_(std::get<IncrementFn>(options.increment)) {}

 private:
  void evaluate(const Step& step, N_Vector from, N_Vector to, N_Vector increment) override {
    tools_.consensus.call(Role::kIncrement, function_, step.start(), step.h, from, to, increment);
    tools_.consensus.check_finite(Role::kIncrement, increment);
  }

  IncrementFn function_;
};

// Collocation at the Gauss points. The unknowns are the stage values.
class GaussLegendre final : public IncrementRule {
 public:
  GaussLegendre(Toolkit tools, const Options& options, int stages, double implicitness)
      : IncrementRule(tools, options, implicitness),
        nodes_(gauss_legendre(stages)),
        slopes_(tools.space, stages),
        result_(tools.space.make()),
        scaled_(stages) {
    // Collocation: the coefficients integrate c^k exactly from 0 to each node.
    Eigen::MatrixXd powers(stages, stages);
    Eigen::MatrixXd integrals(stages, stages);
    weights_.resize(stages);
    for (int i = 0; i < stages; ++i) {
      weights_[i] = nodes_[i].weight;
      for (int k = 0; k < stages; ++k) {
        powers(k, i) = std::pow(nodes_[i].position, k);
        integrals(k, i) = std::pow(nodes_[i].position, k + 1) / (k + 1);
      }
    }
    coefficients_ = powers.partialPivLu().solve(integrals);
    stage_weights_ = coefficients_.partialPivLu().solve(weights_);
  }

  int stage_count() const override { return slopes_.size(); }

  void guess_stages(const Step& step, N_Vector guess, const Vector* stages) override {
    for (int i = 0; i < stage_count(); ++i) {
      tools_.space.add(1 - nodes_[i].position, step.x.state(), nodes_[i].position, guess,
                       stages[i]);
    }
  }

  N_Vector advance(const Step& step, N_Vector from, N_Vector /*to*/, const Vector* stages,
                   const Vector* stage_residuals) override {
    for (int i = 0; i < stage_count(); ++i)
      evaluate_rhs(step.start() + nodes_[i].position * step.h, stages[i], slopes_[i]);
    for (int i = 0; i < stage_count(); ++i) {
      add_slopes(from, step.h, &coefficients_(0, i), stage_residuals[i]);
      tools_.space.add(1, stages[i], -1, stage_residuals[i], stage_residuals[i]);
    }
    if (!preconditioner_) return add_slopes(from, step.h, weights_.data(), result_);

    // Slopes amplify stiff errors, so the result is extrapolated from the improved stages instead.
    for (int i = 0; i < stage_count(); ++i) {
      preconditioner_->apply(stage_residuals[i]);
      tools_.space.add(1, stages[i], -1, from, slopes_[i]);
      tools_.space.add(1, slopes_[i], -1, stage_residuals[i], slopes_[i]);
    }
    return add_slopes(from, 1, stage_weights_.data(), result_);
  }

 private:
  N_Vector add_slopes(N_Vector from, double h, const double* coefficients, N_Vector sum) {
    for (int j = 0; j < stage_count(); ++j) scaled_[j] = h * coefficients[j];
    tools_.space.displace(from, stage_count(), scaled_.data(), slopes_.data(), nullptr, sum);
    return sum;
  }

  std::vector<QuadratureNode> nodes_;
  VectorArray slopes_;
  Vector result_;
  std::vector<double> scaled_;
  Eigen::MatrixXd coefficients_;  // column i belongs to stage i
  Eigen::VectorXd weights_, stage_weights_;
};

}  // namespace

std::unique_ptr<IncrementRule> IncrementRule::create(Toolkit tools, const Options& options) {
  const auto* named = std::get_if<Increment>(&options.increment);
  if (named == nullptr) return std::make_unique<UserIncrement>(tools, options);
  // The Gauss rules' implicitness minimises the spectral radius of 1 - coefficients / implicitness.
  switch (*named) {
    case Increment::kMidpoint:
      return std::make_unique<Midpoint>(tools, options);
    case Increment::kTrapezoidal:
      return std::make_unique<Trapezoidal>(tools, options);
    case Increment::kGauss4:
      return std::make_unique<GaussLegendre>(tools, options, 2, 1.0 / 3);
    case Increment::kGauss6:
      return std::make_unique<GaussLegendre>(tools, options, 3, 0.27);
    default:
      return std::make_unique<ArkodeIncrement>(tools, options);
  }
}

IncrementRule::IncrementRule(Toolkit tools, const Options& options, double implicitness)
    : tools_(tools),
      preconditioner_(StiffPreconditioner::create(tools, options)),
      rhs_(options.rhs),
      implicitness_(implicitness) {}

void IncrementRule::begin(const Step& step, N_Vector guess) {
  if (!preconditioner_) return;
  const Borrowed midpoint = tools_.space.borrow();
  tools_.space.add(0.5, step.x.state(), 0.5, guess, midpoint);
  preconditioner_->set_up(step.start() + step.h / 2, midpoint, implicitness_ * step.h);
}

void IncrementRule::evaluate_rhs(double t, N_Vector y, N_Vector f) {
  arkproj::evaluate_rhs(tools_, rhs_, t, y, f);
}

}  // namespace arkproj
