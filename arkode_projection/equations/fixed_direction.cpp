// The linear projection of the integrator's own step, along directions that ignore z:
//
//   I(y + W^-1 A lambda) = target
//
// Only lambda is unknown. It is a serial vector, which every rank holds in full.
#include <nvector/nvector_serial.h>

#include <cmath>
#include <limits>

#include "arkode_projection/equations/equation.hpp"
#include "arkode_projection/parts/direction_field.hpp"
#include "arkode_projection/parts/method_traits.hpp"

namespace arkproj {
namespace {

class FixedDirection final : public Equation {
 public:
  FixedDirection(Geometry& geometry, const Options& options)
      : tools_(geometry.tools),
        level_(geometry.level),
        model_(geometry.linearization),
        gradients_(model_.gradients()),
        direction_(tools_, model_, resolve(options.direction, options.method), nullptr,
                   DirectionField::Use::kLinearization),
        along_predictor_(direction_.is_gradient_at_predictor()),
        count_(tools_.count()) {
    defects_.reserve(count_);
  }

  Vector make_unknowns() const override {
    Vector multipliers(N_VNew_Serial(count_, tools_.context));
    install_small_kernels(multipliers);
    return multipliers;
  }
  bool follows_predictor_gradients() const override { return along_predictor_; }

  const Iterate& anchor(const Step& step, const Iterate& /*guess*/) const override {
    return along_predictor_ ? step.y : direction_.anchor(step);
  }

  void begin(const Step& step, const Iterate& /*guess*/, Iterate& z) override {
    if (!along_predictor_) direction_.begin(step);
    y_ = &step.y;
    z_ = &z;
  }

  void factor() override {
    if (!along_predictor_) model_.factor_at(*y_);
  }

  Residual start(N_Vector /*u*/, N_Vector /*f*/) override {
    current_ = y_;
    squared_correction_ = 0;
    return {model_.error(level_, *y_)};
  }

  Residual update(N_Vector /*u*/, N_Vector /*f*/) override {
    double* multipliers = z_->multipliers().data();
    const double* values = current_->values().data();
    return follow(multipliers, model_.correct(values, level_.goal(), current_ == z_, multipliers));
  }

  void expose(N_Vector u, N_Vector f) override {
    const double* multipliers = current_ == z_ ? z_->multipliers().data() : nullptr;
    for (int m = 0; m < count_; ++m) NV_DATA_S(u)[m] = multipliers != nullptr ? multipliers[m] : 0;
    write_scaled_defects(f);
  }

  Residual evaluate(N_Vector u, N_Vector f) override {
    double* multipliers = z_->multipliers().data();
    for (int m = 0; m < count_; ++m) multipliers[m] = NV_DATA_S(u)[m];
    const Residual result = follow(multipliers, host::sum(multipliers, count_));
    write_scaled_defects(f);
    return result;
  }

  void solve_linear(N_Vector b, N_Vector x) override {
    defects_.resize(count_);
    for (int m = 0; m < count_; ++m) defects_[m] = NV_DATA_S(b)[m] / level_.inverse(m);
    model_.solve(defects_.data(), NV_DATA_S(x));
  }

  void refresh_jacobian() override { model_.factor_at(*current_); }

  Solution conclude() override {
    if (current_ != z_) z_->assign(*current_);
    return {true, squared_correction_};
  }

 private:
  // Moves z to these multipliers. If their total is not finite, the solve goes back to y.
  Residual follow(const double* multipliers, double total) {
    if (!std::isfinite(total)) {
      start(nullptr, nullptr);
      return {std::numeric_limits<double>::infinity()};
    }
    current_ = z_;
    squared_correction_ =
        gradients_.displace(y_->state(), multipliers, model_.mobility(), z_->move(y_->time()));
    tools_.consensus.share(&squared_correction_, 1);
    return {model_.error(level_, *z_)};
  }

  void write_scaled_defects(N_Vector f) const {
    const double* values = current_->values().data();
    for (int m = 0; m < count_; ++m)
      NV_DATA_S(f)[m] = (values[m] - level_.goal()[m]) * model_.weights()[m];
  }

  Toolkit tools_;
  LevelSet& level_;
  Linearization& model_;
  GradientMatrix& gradients_;
  DirectionField direction_;
  bool along_predictor_;
  int count_;
  const Iterate* y_ = nullptr;
  Iterate* z_ = nullptr;
  const Iterate* current_ = nullptr;  // y or z: where the solve stands
  double squared_correction_ = 0;
  std::vector<double> defects_;
};

}  // namespace

std::unique_ptr<Equation> make_fixed_direction(Geometry& geometry, const Options& options) {
  return std::make_unique<FixedDirection>(geometry, options);
}

}  // namespace arkproj
