#include "arkode_projection/invariants/jump_finder.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "arkode_projection/error.hpp"

namespace arkproj {
namespace {

constexpr std::size_t kOrder = 6;

// A jump between any two of these points makes it at least as large.
double sixth_difference(const double* v) {
  return std::abs((v[0] + v[6]) - 6 * (v[1] + v[5]) + 15 * (v[2] + v[4]) - 20 * v[3]);
}

}  // namespace

std::optional<Jump> JumpFinder::find(const Chord& chord, const double* first, int m, double least,
                                     double resolution) {
  try {
    return search(chord, first, m, least, resolution);
  } catch (const Error& error) {
    if (!error.recoverable()) throw;
    return std::nullopt;
  }
}

std::optional<Jump> JumpFinder::search(const Chord& chord, const double* first, int m, double least,
                                       double resolution) {
  values_.resize(tools_.count());
  const Borrowed point = tools_.space.borrow();
  const auto time_at = [&](double share) {
    return share == 1 ? chord.end : chord.start + share * (chord.end - chord.start);
  };
  const auto value_at = [&](double share) {
    if (share == 0 && first != nullptr) return first[m];
    tools_.space.add(1 - share, chord.from, share, chord.to, point);
    tools_.invariants.values(time_at(share), point, values_.data());
    return values_[m];
  };
  double begin = 0;
  double width = 1;
  std::array<double, kOrder + 1> window{};
  for (std::size_t k = 0; k <= kOrder; ++k)
    window.at(k) = value_at(static_cast<double>(k) / kOrder);
  tools_.consensus.agree();

  while (sixth_difference(window.data()) >= least) {
    if (width <= resolution)
      return Jump{time_at(begin + width / 2), window.back() - window.front()};
    width /= 2;
    std::array<double, 2 * kOrder + 1> halves{};
    for (std::size_t k = 0; k < halves.size(); ++k) {
      halves.at(k) =
          k % 2 == 0 ? window.at(k / 2) : value_at(begin + width * static_cast<double>(k) / kOrder);
    }
    tools_.consensus.agree();
    const bool second = sixth_difference(&halves[kOrder]) > sixth_difference(halves.data());
    std::copy_n(&halves.at(second ? kOrder : 0), window.size(), window.begin());
    if (second) begin += width;
  }
  return std::nullopt;
}

}  // namespace arkproj
