#include "arkode_projection/vectors/symmetric_matrix.hpp"

#include "arkode_projection/vectors/small_count.hpp"

namespace arkproj::symmetric {
namespace {

template <class Count, class Matrix>
void sweep_with(Count count, std::size_t p, Matrix& matrix, double* work) {
  auto column = scratch<Count>(work);
  for (std::size_t k = 0; k < count; ++k) column[k] = matrix[at(k, p)];
  const double inverse = 1 / column[p];
  for (std::size_t j = 0; j < count; ++j) {
    const double factor = column[j] * inverse;
    for (std::size_t k = 0; k <= j; ++k) matrix[entries(j) + k] -= factor * column[k];
  }
  for (std::size_t k = 0; k < count; ++k) matrix[at(k, p)] = column[k] * inverse;
  matrix[at(p, p)] = -inverse;
}

// Each count has a function of its own, so that a small one does not pay for a large one's frame.
template <class Count>
[[gnu::noinline, gnu::flatten]] bool invert_with(Count count, const double* given,
                                                 double least_share, double* inverse,
                                                 double* pivots, double* work) {
  auto matrix = scratch<Count, entries(kSmallCount)>(inverse);
  for (std::size_t k = 0; k < entries(count); ++k) matrix[k] = given[k];
  const std::size_t size = count;
#pragma GCC unroll 8
  for (std::size_t m = 0; m < size; ++m) {
    const double left = pivots[m] = matrix[at(m, m)];
    if (!(left > least_share * given[at(m, m)])) return false;
    sweep_with(count, m, matrix, work);
  }
  for (std::size_t k = 0; k < entries(count); ++k) inverse[k] = -matrix[k];
  return true;
}

template <class Count>
void multiply_with(Count count, const double* matrix, const double* v, double* product) {
  for (std::size_t j = 0; j < count; ++j) {
    const double* row = matrix + entries(j);
    double sum = row[j] * v[j];
    for (std::size_t k = 0; k < j; ++k) {
      sum += row[k] * v[k];
      product[k] += row[k] * v[j];
    }
    product[j] = sum;
  }
}

}  // namespace

void sweep(int size, std::size_t pivot, double* matrix, double* work) {
  sweep_with(static_cast<std::size_t>(size), pivot, matrix, work);
}

bool invert(int size, const double* matrix, double least_share, double* inverse, double* pivots,
            double* work) {
  const auto with = [&](auto count) {
    return invert_with(count, matrix, least_share, inverse, pivots, work);
  };
  return size <= kSmallCount ? with_small_count(size, with) : with(static_cast<std::size_t>(size));
}

void multiply(int size, const double* matrix, const double* v, double* product) {
  multiply_with(static_cast<std::size_t>(size), matrix, v, product);
}

[[gnu::flatten]] double accumulate(int size, const double* matrix, const double* a, const double* b,
                                   bool adds, double* sum) {
  double total = -0.0;
  with_small_count(size, [&](auto count) {
    std::array<double, count> v, product;
    for (std::size_t m = 0; m < count; ++m) v[m] = a[m] - b[m];
    multiply_with(count, matrix, v.data(), product.data());
    for (std::size_t m = 0; m < count; ++m)
      total += sum[m] = adds ? sum[m] + product[m] : product[m];
  });
  return total;
}

}  // namespace arkproj::symmetric
