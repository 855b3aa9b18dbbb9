#pragma once

#include <array>
#include <cstddef>
#include <type_traits>

namespace arkproj {

// Up to this many invariants, loops over them are unrolled at compile time.
constexpr int kSmallCount = 8;

// A loop over the invariants is written once, for a `Count`: std::size_t, or one of the constants
// below.
template <class Count>
constexpr bool kIsConstant = !std::is_integral_v<Count>;

// Work space for one call: with a constant count, `Capacity` numbers that can stay in registers,
// and otherwise `storage`.
template <class Count, std::size_t Capacity = kSmallCount>
auto scratch([[maybe_unused]] double* storage) {
  if constexpr (kIsConstant<Count>) {
    return std::array<double, Capacity>();
  } else {
    return storage;
  }
}

// Calls action(count) with the count, from 1 to `Most`, as a compile-time constant.
template <std::size_t Most = kSmallCount, std::size_t Least = 1, class Action>
inline auto with_small_count(int count, Action action) {
  if constexpr (Least == Most) {
    return action(std::integral_constant<std::size_t, Least>());
  } else {
    constexpr std::size_t kMiddle = (Least + Most) / 2;
    if (count <= static_cast<int>(kMiddle)) return with_small_count<kMiddle, Least>(count, action);
    return with_small_count<Most, kMiddle + 1>(count, action);
  }
}

}  // namespace arkproj
