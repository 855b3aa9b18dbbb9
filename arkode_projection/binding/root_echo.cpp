#include "arkode_projection/binding/root_echo.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace arkproj {
namespace {

// A crossing may be this much slower than the motion of the whole state.
constexpr double kSlowness = 100;
constexpr double kLongestWindow = 0.25;  // in steps

}  // namespace

void RootEcho::note_root(double t, double h, double shift) {
  time_ = t;
  window_ = shift > 0 ? std::abs(h) * std::min(kSlowness * shift, kLongestWindow) : 0;
  crossed_.clear();
}

void RootEcho::prepare_reset(double t, const Integrator& integrator, SettingsReader& reader) {
  if (t != time_) {
    note_root(t, 0, 0);
  } else if (window_ > 0 && crossed_.empty()) {
    crossed_.resize(reader.read(integrator).root_count);
    if (!crossed_.empty()) integrator.root_info(crossed_.data());
  }
}

bool RootEcho::is_echo(double t, const Integrator& integrator, SettingsReader& reader) {
  if (crossed_.empty() || std::abs(t - time_) > window_) return false;
  // The application may have set other root functions since.
  found_.resize(reader.read(integrator).root_count);
  if (found_.size() != crossed_.size()) return false;
  integrator.root_info(found_.data());
  for (std::size_t k = 0; k < found_.size(); ++k)
    if (found_[k] != 0 && std::exchange(crossed_[k], 0) == 0) return false;
  return true;
}

}  // namespace arkproj
