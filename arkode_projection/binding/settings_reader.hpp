#pragma once

#include <cstdio>
#include <optional>

#include "arkode_projection/binding/integrator.hpp"

namespace arkproj {

// What ARKODE has no getter for.
struct IntegratorSettings {
  bool fixed_step = true;
  bool restarting = false;  // the step in progress is the first since a start, reset or resize
  bool implicit = false;    // for ARKStep
  bool linear = false;      // likewise
  bool stores_slope = false;
  int warning_limit = 0;
  int order = 0;  // for LSRKStep and SplittingStep, once a step has begun
  std::size_t root_count = 0;
  long max_steps = 0;
  // These four have 15 or 16 digits.
  std::optional<double> stop_time;
  double last_stop_time = 0;  // also if it is cleared
  double step_size = 0;
  double initial_step = 0;  // the application's, or 0
  std::optional<int> hermite_degree;
  bool lagrange = false;
};

// The little that can be read from any integrator at any time.
struct IntegratorParameters {
  bool fixed_step = true;
  bool runge_kutta = false;  // it is an ERKStep or an ARKStep
};

// Reads the settings from ARKODE's PrintMem text. That takes some microseconds, so it is for rare
// events: attach, a failed step, and a step that does not continue the last one.
class SettingsReader {
 public:
  SettingsReader();
  SettingsReader(const SettingsReader&) = delete;
  SettingsReader& operator=(const SettingsReader&) = delete;
  ~SettingsReader();

  // It fails if the text lacks a key. MRIStep must have begun a step, or its PrintMem crashes.
  IntegratorSettings read(const Integrator& integrator);
  IntegratorParameters read_parameters(const Integrator& integrator);

 private:
  void capture(const Integrator& integrator, void (Integrator::*print)(std::FILE*) const);

  char* text_ = nullptr;
  std::size_t size_ = 0;
  std::FILE* stream_;
};

}  // namespace arkproj
