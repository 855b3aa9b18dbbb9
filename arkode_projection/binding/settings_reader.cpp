#include "arkode_projection/binding/settings_reader.hpp"

#include <cstdlib>
#include <cstring>
#include <new>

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

IntegratorSettings SettingsReader::read(const Integrator& integrator) {
  std::rewind(stream_);
  integrator.print_memory(stream_);
  if (std::fputc('\0', stream_) == EOF || std::fflush(stream_) != 0) throw std::bad_alloc();

  IntegratorSettings settings;
  settings.fixed_step = find(text_, "fixedstep").value_or(1) != 0;
  settings.restarting = find(text_, "initsetup").value_or(0) != 0;
  settings.implicit = find(text_, "ARKStep: user_implicit").value_or(0) != 0;
  settings.max_steps = static_cast<long>(find(text_, "mxstep").value_or(0));
  settings.root_count = static_cast<std::size_t>(find(text_, "ark_nrtfn").value_or(0));
  if (find(text_, "tstopset").value_or(0) != 0) settings.stop_time = find(text_, "tstop");
  settings.step_size = find(text_, "h");
  if (const auto degree = find(text_, "arkode_interp (Hermite): degree")) {
    settings.hermite_degree = static_cast<int>(*degree);
  }
  settings.lagrange = find(text_, "arkode_interp (Lagrange): nmax").has_value();
  return settings;
}

}  // namespace arkproj
