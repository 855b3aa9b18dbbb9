// Raising and describing errors.
#pragma once

#include <exception>
#include <iomanip>
#include <locale>
#include <new>
#include <sstream>
#include <string>

#include "arkode_projection/error.hpp"

namespace arkproj {

template <class... Parts>
std::string join(const Parts&... parts) {
  std::ostringstream text;
  text.imbue(std::locale::classic());
  (text << ... << parts);
  return text.str();
}

// With enough digits to tell the ends of a short step apart.
inline std::string time_text(double t) { return join(std::setprecision(14), t); }

template <class... Parts>
[[noreturn, gnu::cold, gnu::noinline]] void fail(int flag, Parts... parts) {
  throw Error(flag, join(parts...));
}

template <class Condition, class... Parts>
void require(const Condition& condition, Parts... parts) {
  if (!condition) fail(ARKPROJ_ILL_INPUT, parts...);
}

// These two are for use inside a catch block.
inline std::string describe_current_exception() {
  try {
    throw;
  } catch (const std::exception& exception) {
    return exception.what();
  } catch (...) {
    return "not a std::exception";
  }
}

inline Error current_error() {
  try {
    throw;
  } catch (const Error& error) {
    return error;
  } catch (const std::bad_alloc&) {
    return {ARKPROJ_MEM_FAIL, "out of memory"};
  } catch (...) {
    return {ARKPROJ_CALLBACK_FAIL, describe_current_exception()};
  }
}

}  // namespace arkproj
