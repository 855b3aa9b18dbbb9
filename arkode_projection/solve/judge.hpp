#pragma once

#include "arkode_projection/invariants/iterate.hpp"
#include "arkode_projection/invariants/tolerances.hpp"
#include "arkode_projection/parts/sign_constraints.hpp"

namespace arkproj {

// An improvable iterate is worth more work, and is accepted if that does not help.
enum class Grade { kGood, kImprovable, kRejected };

// The one test of every iterate, in steps, outputs and starts. `error` is in tolerances.
inline Grade judge(double error, double aim = kAim) {
  if (error <= aim) return Grade::kGood;
  return error <= kLoosestDefect ? Grade::kImprovable : Grade::kRejected;
}

// For one that may be returned, and must therefore keep its signs too.
inline Grade judge(double error, const Iterate& z, SignConstraints& signs, double aim = kAim) {
  const Grade grade = judge(error, aim);
  return grade == Grade::kRejected || signs.admit(z.state()) ? grade : Grade::kRejected;
}

}  // namespace arkproj
