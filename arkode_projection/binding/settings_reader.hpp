#pragma once

#include <cstdio>
#include <optional>

#include "arkode_projection/binding/integrator.hpp"

namespace arkproj {

// What ARKODE has no getter for. A value that cannot be read keeps its default.
struct IntegratorSettings {
  bool fixed_step = true;
  bool restarting = false;  // the step in progress is the first since a start, reset or resize
  bool implicit = false;    // for ARKStep
  std::size_t root_count = 0;
  long max_steps = 0;
  // These two have 15 or 16 digits.
  std::optional<double> stop_time;
  std::optional<double> step_size;
  std::optional<int> hermite_degree;
  bool lagrange = false;
};

// Reads the settings from ARKODE's PrintMem text. That takes some microseconds, so it is for rare
// events: attach, a failed step, and a step that does not continue the last one.
class SettingsReader {
 public:
  SettingsReader();
  SettingsReader(const SettingsReader&) = delete;
  SettingsReader& operator=(const SettingsReader&) = delete;
  ~SettingsReader();

  // MRIStep must have begun a step: until then its PrintMem reads arrays that do not exist.
  IntegratorSettings read(const Integrator& integrator);

 private:
  char* text_ = nullptr;
  std::size_t size_ = 0;
  std::FILE* stream_;
};

}  // namespace arkproj
