// Which options go together.
#pragma once

#include "arkode_projection/options.hpp"

namespace arkproj {

inline constexpr std::array kMethodNames{"projection", "symmetric", "oblique", "tensor",
                                         "general",    "operator",  "none"};

// Refuses values that are wrong whatever the other options are.
void validate_values(const Options& options, int count);
// Refuses options that make no sense together.
void validate_combination(const Options& options, const Invariants& invariants);

// Of all in them that must be the same on every rank.
double fingerprint_of(const Options& options);

// Throws unless the options can project a state that no integrator has produced.
void validate_without_integrator(const Options& options);

}  // namespace arkproj
