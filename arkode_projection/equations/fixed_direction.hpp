// The linear projection of the integrator's own step, along directions that ignore z:
//
//   I(y + W^-1 A lambda) = target
//
// Only lambda is unknown. It is a serial vector, which every rank holds in full.
#pragma once

#include <nvector/nvector_serial.h>

#include <cmath>
#include <limits>
#include <utility>

#include "arkode_projection/equations/equation.hpp"
#include "arkode_projection/parts/direction_field.hpp"
#include "arkode_projection/parts/method_traits.hpp"
#include "arkode_projection/vectors/small_count.hpp"
#include "arkode_projection/vectors/small_kernels.hpp"

namespace arkproj {

// `Model` is the linearization's final class, so that a whole solve can be inlined.
template <class Model>
class FixedDirection final : public Equation {
 public:
  FixedDirection(Geometry geometry, Model& model, const Options& options)
      : tools_(geometry.tools),
        level_(geometry.level),
        model_(model),
        direction_(tools_, model, resolve(options.direction, options.method), nullptr,
                   DirectionField::Use::kLinearization),
        along_predictor_(direction_.is_gradient_at_predictor()) {
    defects_.reserve(tools_.count());
  }

  Vector make_unknowns() const override {
    Vector multipliers(N_VNew_Serial(tools_.count(), tools_.context));
    install_small_kernels(multipliers);
    return multipliers;
  }
  bool follows_predictor_gradients() const override { return along_predictor_; }

  void linearize(const Step& step, Iterate& /*guess*/) override {
    model_.evaluate(along_predictor_ ? step.y : direction_.anchor(step), step.y,
                    step.metric.mobility());
  }

  void begin(const Step& step, Iterate& /*guess*/, Iterate& z) override {
    if (!along_predictor_) direction_.begin(step);
    y_ = &step.y;
    mobility_ = step.metric.mobility();
    z_ = &z;
  }

  void factor() override {
    if (!along_predictor_) model_.factor_at(*y_);
  }

  Residual start(N_Vector /*u*/, N_Vector /*f*/) override {
    current_ = y_;
    squared_correction_ = 0;
    return residual();
  }

  Residual update(N_Vector /*u*/, N_Vector /*f*/) override {
    double* multipliers = z_->multipliers().data();
    const double total = model_.correct(current_->values(model_.count()).data(),
                                        level_.goal().data(), current_ == z_, multipliers);
    return follow(multipliers, total);
  }

  void expose(N_Vector u, N_Vector f) override {
    const double* multipliers = current_ == z_ ? z_->multipliers().data() : nullptr;
    for (std::size_t m = 0; m < model_.count(); ++m)
      NV_DATA_S(u)[m] = multipliers != nullptr ? multipliers[m] : 0;
    write_scaled_defects(f);
  }

  [[gnu::flatten]] Residual evaluate(N_Vector u, N_Vector f) override {
    double* multipliers = z_->multipliers().data();
    for (std::size_t m = 0; m < model_.count(); ++m) multipliers[m] = NV_DATA_S(u)[m];
    const Residual result = follow(multipliers, host::sum(multipliers, model_.count()));
    write_scaled_defects(f);
    return result;
  }

  [[gnu::flatten]] void solve_linear(N_Vector b, N_Vector x) override {
    if (!kIsConstant<Count>) defects_.resize(model_.count());
    auto defects = scratch<Count>(defects_.data());
    for (std::size_t m = 0; m < model_.count(); ++m)
      defects[m] = NV_DATA_S(b)[m] / level_.inverses()[m];
    model_.solve(&defects[0], NV_DATA_S(x));
  }

  void refresh_jacobian() override { model_.factor_at(*current_); }

  Solution conclude() override {
    if (current_ != z_) z_->assign(*current_);
    return {true, squared_correction_};
  }

 private:
  using Count = decltype(std::declval<Model>().count());

  // Moves z to these multipliers. If their total is not finite, the solve goes back to y.
  Residual follow(const double* multipliers, double total) {
    if (!std::isfinite(total)) {
      start(nullptr, nullptr);
      return {std::numeric_limits<double>::infinity()};
    }
    current_ = z_;
    squared_correction_ =
        model_.gradients().displace(y_->state(), multipliers, mobility_, z_->move(y_->time()));
    tools_.consensus.share(&squared_correction_, 1);
    return residual();
  }

  Residual residual() const { return {model_.error(model_.count(), level_, *current_)}; }

  void write_scaled_defects(N_Vector f) const {
    const double* values = current_->values(model_.count()).data();
    for (std::size_t m = 0; m < model_.count(); ++m)
      NV_DATA_S(f)[m] = (values[m] - level_.goal()[m]) * model_.weights()[m];
  }

  Toolkit tools_;
  LevelSet& level_;
  Model& model_;
  DirectionField direction_;
  bool along_predictor_;
  N_Vector mobility_ = nullptr;
  Iterate* y_ = nullptr;
  Iterate* z_ = nullptr;
  Iterate* current_ = nullptr;  // y or z: where the solve stands
  double squared_correction_ = 0;
  std::vector<double> defects_;
};

}  // namespace arkproj
