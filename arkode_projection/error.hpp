#pragma once

#include <arkode_projection/flags.h>

#include <stdexcept>
#include <string>

namespace arkproj {

// Every failure of the C++ interface. flag() is an ARKPROJ_ flag or one of ARKODE's.
class Error : public std::runtime_error {
 public:
  Error(int flag, const std::string& message) : std::runtime_error(message), flag_(flag) {}

  int flag() const noexcept { return flag_; }

  // Whether another state, such as a smaller step gives, may succeed.
  bool recoverable() const noexcept {
    return flag_ == ARKPROJ_CALLBACK_REFUSED || flag_ == ARKPROJ_NOT_FINITE ||
           flag_ == ARKPROJ_CONV_FAIL;
  }

 private:
  int flag_;
};

}  // namespace arkproj
