#pragma once

#include "arkode_projection/summary.hpp"

namespace arkproj {

// As ARKProjPrintAllStats says.
void print_statistics(std::ostream& out, double t, const Summary& summary, SUNOutputFormat format);

}  // namespace arkproj
