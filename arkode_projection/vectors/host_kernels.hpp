// Fused loops over a range of host arrays. Sums run in two lanes, which compilers map to the SIMD
// registers of any x86-64 or ARM machine without reordering them.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <numeric>
#include <type_traits>

namespace arkproj::host {

using Index = std::ptrdiff_t;
using Pair = double __attribute__((vector_size(2 * sizeof(double))));

inline Pair abs(Pair x) {
  using Bits = std::int64_t __attribute__((vector_size(sizeof(Pair))));
  return reinterpret_cast<Pair>(reinterpret_cast<Bits>(x) & INT64_MAX);
}

template <std::size_t Count>
using Columns = std::array<const double*, Count>;

// Reads and writes two elements, or the odd one at the end of a range beside a zero.
struct TwoLanes {
  Index i;
  Pair load(const double* x) const {
    Pair value;
    std::memcpy(&value, x + i, sizeof value);
    return value;
  }
  void store(const Pair& value, double* z) const { std::memcpy(z + i, &value, sizeof value); }
  static Pair ones() { return Pair{1, 1}; }
};

struct OneLane {
  Index i;
  Pair load(const double* x) const { return Pair{x[i], 0.0}; }
  void store(const Pair& value, double* z) const { z[i] = value[0]; }
  static Pair ones() { return Pair{1, 0}; }
};

// The mobility of the 2-norm, which costs nothing to apply.
struct Unweighted {};
template <class Lanes>
Pair weigh(Lanes /*at*/, const Pair& value, Unweighted /*mobility*/) {
  return value;
}
template <class Lanes>
Pair weigh(Lanes at, const Pair& value, const double* mobility) {
  return value * at.load(mobility);
}

// Calls body(lanes, sums) along the range, and writes the totals of its `Sums` sums to `out`.
template <std::size_t Sums, class Body>
[[gnu::flatten]] inline void sweep(Index begin, Index end, double* out, Body body) {
  // Adding to -0 changes nothing, so a compiler may drop the first addition.
  std::array<Pair, Sums> sums;
  sums.fill(Pair{-0.0, -0.0});
  Index i = begin;
  for (; i + 1 < end; i += 2) body(TwoLanes{i}, sums);
  if (i < end) body(OneLane{i}, sums);
  std::size_t s = 0;
  for (; s + 1 < Sums; s += 2) {
    const Pair totals = Pair{sums[s][0], sums[s + 1][0]} + Pair{sums[s][1], sums[s + 1][1]};
    TwoLanes{static_cast<Index>(s)}.store(totals, out);
  }
  if (s < Sums) out[s] = sums[s][0] + sums[s][1];
}

// Several running sums keep the adder busy.
inline double sum(const double* terms, std::size_t count) {
  const auto end = static_cast<Index>(count);
  if (end < 8) return std::accumulate(terms + 1, terms + end, terms[0]);
  std::array<Pair, 4> sums{};
  Index i = 0;
  for (; i + 8 <= end; i += 8)
    for (Index k = 0; k < 4; ++k) sums[k] += TwoLanes{i + 2 * k}.load(terms);
  const Pair total = (sums[0] + sums[1]) + (sums[2] + sums[3]);
  return std::accumulate(terms + i, terms + end, total[0] + total[1]);
}

template <std::size_t Count, class Mobility>
void displace(Index begin, Index end, const double* base, std::array<double, Count> c,
              Columns<Count> columns, Mobility mobility, double* z, double* square) {
  sweep<1>(begin, end, square, [=](auto at, auto& sums) {
    Pair shift = c[0] * at.load(columns[0]);
#pragma GCC unroll 8
    for (std::size_t k = 1; k < Count; ++k) shift += c[k] * at.load(columns[k]);
    shift = weigh(at, shift, mobility);
    sums[0] += shift * shift;
    at.store(at.load(base) + shift, z);
  });
}

template <std::size_t Count, class Mobility>
void dots(Index begin, Index end, const double* x, Columns<Count> columns, Mobility mobility,
          double* out) {
  sweep<Count>(begin, end, out, [=](auto at, auto& sums) {
    const Pair weighted = weigh(at, at.load(x), mobility);
#pragma GCC unroll 8
    for (std::size_t k = 0; k < Count; ++k) sums[k] += weighted * at.load(columns[k]);
  });
}

// The sums of VectorSpace::measure, in one pass.
template <std::size_t Count, class Mobility>
void measure(Index begin, Index end, Columns<Count> columns, Mobility mobility, const double* y,
             double* out) {
  sweep<1 + Count + Count*(Count + 1) / 2>(begin, end, out, [=](auto at, auto& sums) {
    const Pair state = at.load(y);
    sums[0] += state * state;
#pragma GCC unroll 8
    for (std::size_t j = 0; j < Count; ++j) {
      Pair column = at.load(columns[j]);
      sums[1 + j] += abs(column * state);
      column = weigh(at, column, mobility);
#pragma GCC unroll 8
      for (std::size_t k = 0; k <= j; ++k) {
        sums[1 + Count + j * (j + 1) / 2 + k] += column * at.load(columns[k]);
      }
    }
  });
}

}  // namespace arkproj::host
