#pragma once

#include <vector>

#include "arkode_projection/binding/settings_reader.hpp"

namespace arkproj {

// ARKODE returns a root just past the crossing, so that a restart from there does not find it
// again. Projection can move that state back across. This recognises the second crossing.
class RootEcho {
 public:
  // A root was returned at t, in a step of size h. Projection moved the state by `shift` times the
  // distance that the step covered.
  void note_root(double t, double h, double shift);
  // Call just before the integrator is reset to t.
  void prepare_reset(double t, const Integrator& integrator, SettingsReader& reader);
  // Whether the root that the integrator has just found at t is that same crossing.
  bool is_echo(double t, const Integrator& integrator, SettingsReader& reader);

 private:
  double time_ = 0;
  double window_ = 0;
  std::vector<int> crossed_;  // per root function; empty unless an echo is expected
  std::vector<int> found_;
};

}  // namespace arkproj
