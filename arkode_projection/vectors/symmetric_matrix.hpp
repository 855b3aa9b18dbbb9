// Kernels for a small symmetric matrix, which is held as the rows of its lower triangle.
#pragma once

#include <cstddef>

namespace arkproj::symmetric {

constexpr std::size_t entries(std::size_t rows) { return rows * (rows + 1) / 2; }
constexpr std::size_t at(std::size_t j, std::size_t k) {
  return j >= k ? entries(j) + k : entries(k) + j;
}

// One step of Gauss-Jordan elimination, in the form that keeps the matrix symmetric. All steps
// together give minus the inverse. `work` has room for one column.
void sweep(int size, std::size_t pivot, double* matrix, double* work);
// Gives up, and returns false, at a pivot below this share of its diagonal entry.
bool invert(int size, const double* matrix, double least_share, double* inverse, double* pivots,
            double* work);
// product = matrix v.
void multiply(int size, const double* matrix, const double* v, double* product);
// sum = (`adds` ? sum : 0) + matrix (a - b), for at most kSmallCount rows. Returns its total.
double accumulate(int size, const double* matrix, const double* a, const double* b, bool adds,
                  double* sum);

}  // namespace arkproj::symmetric
