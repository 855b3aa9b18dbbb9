#include "arkode_projection/binding/settings_reader.hpp"

#include <cstdlib>
#include <cstring>
#include <new>

#include "arkode_projection/failure.hpp"

namespace arkproj {
namespace {

// The number on the line that begins with `key`.
std::optional<double> find(const char* text, const char* key) {
  for (const char* at = std::strstr(text, key); at != nullptr; at = std::strstr(at + 1, key)) {
    const char* rest = at + std::strlen(key);
    rest += std::strspn(rest, " ");
    if ((at == text || at[-1] == '\n') && *rest == '=') return std::strtod(rest + 1, nullptr);
  }
  return std::nullopt;
}

}  // namespace

SettingsReader::SettingsReader() : stream_(open_memstream(&text_, &size_)) {
  if (stream_ == nullptr) throw std::bad_alloc();
}

SettingsReader::~SettingsReader() {
  std::fclose(stream_);
  std::free(text_);
}

void SettingsReader::capture(const Integrator& integrator,
                             void (Integrator::*print)(std::FILE*) const) {
  std::rewind(stream_);
  (integrator.*print)(stream_);
  if (std::fputc('\0', stream_) == EOF || std::fflush(stream_) != 0) throw std::bad_alloc();
}

IntegratorParameters SettingsReader::read_parameters(const Integrator& integrator) {
  capture(integrator, &Integrator::write_parameters);
  return {std::strstr(text_, "Fixed time-stepping") != nullptr,
          std::strstr(text_, "RKStep time step module") != nullptr};
}

IntegratorSettings SettingsReader::read(const Integrator& integrator) {
  capture(integrator, &Integrator::print_memory);
  const auto number = [&](const char* key) {
    const std::optional<double> value = find(text_, key);
    if (value) return *value;
    fail(ARKPROJ_UNSUPPORTED, "the text of ARKODE's PrintMem lacks the key \"", key,
         "\"; the stepper is not the one that was named, or this SUNDIALS is too new");
  };
  IntegratorSettings settings;
  settings.fixed_step = number("fixedstep") != 0;
  settings.restarting = number("initsetup") != 0;
  settings.stores_slope = number("call_fullrhs") != 0;
  settings.warning_limit = static_cast<int>(number("mxhnil"));
  settings.max_steps = static_cast<long>(number("mxstep"));
  settings.last_stop_time = number("tstop");
  if (number("tstopset") != 0) settings.stop_time = settings.last_stop_time;
  settings.step_size = number("h");
  settings.initial_step = number("hin");
  const Stepper stepper = integrator.stepper();
  settings.implicit = stepper == Stepper::kArkStep && number("ARKStep: user_implicit") != 0;
  settings.linear = stepper == Stepper::kArkStep && number("ARKStep: user_linear") != 0;
  if (stepper == Stepper::kLsrkStep) settings.order = static_cast<int>(number("LSRKStep: q"));
  if (stepper == Stepper::kSplittingStep && integrator.attempt_count() > 0)
    settings.order = static_cast<int>(number("  order"));
  // The rest is printed only for an integrator that has such a part.
  settings.root_count = static_cast<std::size_t>(find(text_, "ark_nrtfn").value_or(0));
  if (const auto degree = find(text_, "arkode_interp (Hermite): degree"))
    settings.hermite_degree = static_cast<int>(*degree);
  settings.lagrange = find(text_, "arkode_interp (Lagrange): nmax").has_value();
  return settings;
}

}  // namespace arkproj
