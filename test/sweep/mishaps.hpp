// What a user may get wrong, applied to any problem.
#pragma once

#include "test/sweep/comparison.hpp"

namespace sweep {

// At `time`, invariant m jumps by this share of its scale.
Problem with_jump(Problem problem, int m, double time, double share);
// Every component decays, by this share over the whole run.
Problem with_friction(Problem problem, double share);
// The terms of invariant m that component i changes have the wrong sign.
Problem with_wrong_sign(Problem problem, int m, int i);

}  // namespace sweep
