// The calls that replace ARKODE's Evolve and GetDky.
#pragma once

#include "arkode_projection/binding/attachment.hpp"

namespace arkproj {

// Retries adaptive steps that cannot be projected, and projects the output. If it throws, tret and
// yout are the attachment's position.
int evolve(Attachment& attachment, Summary& summary, int max_retries, double tout, N_Vector yout,
           double& tret, int itask);

void dense_output(Attachment& attachment, double t, N_Vector y);

}  // namespace arkproj
