#include "arkode_projection/interface/command_line.hpp"

#include <algorithm>
#include <string_view>

#include "arkode_projection/failure.hpp"
#include "arkode_projection/interface/option_rules.hpp"

namespace arkproj {
namespace {

// In the order of their enumerations.
constexpr std::array kSolverNames{"auto", "newton", "anderson"};
constexpr std::array kDirectionNames{"default",          "a", "b", "c", "d", "midpoint",
                                     "discrete_gradient"};
constexpr std::array kIncrementNames{"arkode", "midpoint", "trapezoidal", "gauss4", "gauss6"};
constexpr std::array kGradientNames{"default", "gonzalez", "avf", "itoh_abe", "symmetric_itoh_abe"};
constexpr std::array kSwitchNames{"0", "1", "false", "true", "off", "on"};

struct Argument {
  const char* key;    // with its prefix
  const char* value;  // null if the command line ends before it

  std::string text() const {
    require(value != nullptr, "the option ", key, " lacks its value");
    return value;
  }

  template <class Enum, std::size_t Count>
  Enum choice(const std::array<const char*, Count>& names) const {
    const auto found = std::find(names.begin(), names.end(), text());
    if (found != names.end()) return static_cast<Enum>(found - names.begin());
    std::string known;
    for (const char* name : names) known += join(known.empty() ? "" : ", ", name);
    fail(ARKPROJ_ILL_INPUT, "the option ", key, " must be one of ", known, ", not '", value, "'");
  }

  bool is_on() const { return choice<int>(kSwitchNames) % 2 == 1; }

  // The host's locale must not change what a decimal point is.
  template <class Number>
  Number number(const char* kind) const {
    std::istringstream stream(text());
    stream.imbue(std::locale::classic());
    Number result{};
    require((stream >> result) && stream.eof(), "the option ", key, " must be ", kind, ", not '",
            value, "'");
    return result;
  }
  int count() const { return number<int>("a whole number"); }
};

struct Key {
  std::string_view name;
  void (*set)(Options& options, const Argument& argument);
};

template <bool Options::*Member>
void set_switch(Options& options, const Argument& argument) {
  options.*Member = argument.is_on();
}

template <int Options::*Member>
void set_count(Options& options, const Argument& argument) {
  options.*Member = argument.count();
}

template <auto Member, class Enum, const auto& Names>
void set_choice(Options& options, const Argument& argument) {
  options.*Member = argument.choice<Enum>(Names);
}

void set_relative_tolerance(Options& options, const Argument& argument) {
  options.relative_tolerance = argument.number<double>("a number");
}

constexpr std::array kKeys{
    Key{"method", set_choice<&Options::method, Method, kMethodNames>},
    Key{"direction", set_choice<&Options::direction, Direction, kDirectionNames>},
    Key{"increment", set_choice<&Options::increment, Increment, kIncrementNames>},
    Key{"discrete_gradient",
        set_choice<&Options::discrete_gradient, DiscreteGradient, kGradientNames>},
    Key{"solver", set_choice<&Options::solver, Solver, kSolverNames>},
    Key{"relative_tolerance", set_relative_tolerance},
    Key{"anderson_depth", set_count<&Options::anderson_depth>},
    Key{"max_iterations", set_count<&Options::max_iterations>},
    Key{"max_retries", set_count<&Options::max_retries>},
    Key{"project_start", set_switch<&Options::project_start>},
    Key{"use_error_weights", set_switch<&Options::use_error_weights>},
    Key{"conservation_guard", set_switch<&Options::conservation_guard>},
    Key{"keep_interpolant", set_switch<&Options::keep_interpolant>},
    Key{"follow_restarts", set_switch<&Options::follow_restarts>},
    Key{"local_invariants", set_switch<&Options::local_invariants>},
    Key{"unit_free", set_switch<&Options::unit_free>}};

}  // namespace

Options with_arguments(Options options, const char* prefix, int argc, const char* const* argv) {
  require(argc <= 0 || (argv != nullptr && std::count(argv, argv + argc, nullptr) == 0),
          "the command line, or one of its arguments, is null");
  const std::string start = join(prefix != nullptr ? prefix : "arkproj", '.');
  for (int k = 1; k < argc; ++k) {
    const std::string_view word = argv[k];
    if (word.substr(0, start.size()) != start) continue;
    const auto* key = std::find_if(kKeys.begin(), kKeys.end(), [&](const Key& known) {
      return known.name == word.substr(start.size());
    });
    require(key != kKeys.end(), "there is no option ", word);
    key->set(options, {argv[k], k + 1 < argc ? argv[k + 1] : nullptr});
    ++k;
  }
  return options;
}

}  // namespace arkproj
