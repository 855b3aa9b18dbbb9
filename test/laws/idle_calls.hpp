// Calls that must change nothing.
#pragma once

#include "test/laws/application.hpp"

namespace laws {

// A getter, an output, or a setter that gives an option the value that it had.
void look(Application& app, std::mt19937& random);
// A call that one rank gets wrong. Returns its flag.
int make_refused_call(Application& app, std::mt19937& random);

}  // namespace laws
