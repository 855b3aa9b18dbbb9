#pragma once

#include <sundials/sundials_nvector.h>

#include <algorithm>
#include <cmath>
#include <vector>

#include "arkode_projection/vectors/size_rule.hpp"

namespace arkproj {

// The default metric for independent blocks, each of which has a scale of its own. Most blocks are
// even: their components all have the mobility 1, which then need be neither written nor read.
class BlockScales {
 public:
  explicit BlockScales(int most_blocks) { uneven_.reserve(most_blocks); }

  // Prepares to fit the mobility to a motion, as size_rule::by_motion does with this scale. Then
  // call fit for every block.
  void begin(int blocks, const Motion& motion, double scale, N_Vector mobility) {
    if (fitted_ != mobility) uneven_.assign(blocks, 1);
    fitted_ = mobility;
    motion_ = motion;
    scale_ = scale;
    x_ = N_VGetArrayPointer(motion.x);
    y_ = N_VGetArrayPointer(motion.y);
    peaks_ = motion.peaks != nullptr ? N_VGetArrayPointer(motion.peaks) : y_;
    before_ = motion.peaks != nullptr ? N_VGetArrayPointer(motion.before) : nullptr;
    mobility_ = N_VGetArrayPointer(mobility);
    all_even_ = true;
  }
  // each_entry(action) calls action(entry, column) along the block's rows, so a component counts
  // once for each constraint that it enters.
  template <class EachEntry>
  void fit(sunindextype block, EachEntry each_entry);

  // Call when anything else writes that vector, or the pattern changes.
  void forget() { fitted_ = nullptr; }
  // One flag for each block, or null if `mobility` is not what fit has left.
  const char* uneven_blocks(N_Vector mobility) const {
    return mobility == fitted_ ? uneven_.data() : nullptr;
  }
  bool all_even() const { return fitted_ != nullptr && all_even_; }

 private:
  double size(sunindextype i) const {
    return std::abs(y_[i]) + size_rule::kReach * std::abs(y_[i] - x_[i]);
  }
  template <class EachEntry>
  [[gnu::noinline]] void fit_again(sunindextype block, double threshold, EachEntry each_entry);

  N_Vector fitted_ = nullptr;
  Motion motion_;
  double scale_ = 1;
  const double* before_ = nullptr;
  const double* peaks_ = nullptr;
  const double* x_ = nullptr;
  const double* y_ = nullptr;
  double* mobility_ = nullptr;
  bool all_even_ = false;
  std::vector<char> uneven_;
};

template <class EachEntry>
void BlockScales::fit(sunindextype block, EachEntry each_entry) {
  std::array sums{-0.0, -0.0};
  double least = HUGE_VAL;
  each_entry([&](sunindextype /*entry*/, sunindextype i) {
    const double near_size = std::abs(y_[i]) + std::abs(y_[i] - x_[i]);
    sums = {sums[0] + near_size, sums[1] + near_size * near_size};
    least = std::min(near_size, least);
  });
  if (size_rule::kComparable * least * sums[0] >= sums[1] && uneven_[block] == 0) return;
  fit_again(block, sums[0] > 0 ? sums[1] / sums[0] / size_rule::kComparable : 0, each_entry);
}

template <class EachEntry>
void BlockScales::fit_again(sunindextype block, double threshold, EachEntry each_entry) {
  bool mixed = false;
  each_entry([&](sunindextype /*entry*/, sunindextype i) {
    mixed = mixed || (size(i) > 0 && std::max(size(i), std::abs(peaks_[i])) < threshold);
  });
  bool even = true;
  each_entry([&](sunindextype /*entry*/, sunindextype i) {
    if (!std::isnormal(threshold)) {
      mobility_[i] = 1;
    } else if (before_ == nullptr) {
      mobility_[i] = size_rule::clip_and_square(size(i) / threshold, size_rule::kLinearTail);
    } else if (!mixed) {
      mobility_[i] = std::min(1.0, size_rule::standing(size(i), peaks_[i]) / threshold);
    } else {
      mobility_[i] =
          size_rule::by_motion(motion_, scale_, std::array{before_[i], x_[i], y_[i], peaks_[i]},
                               [](double value) { return std::abs(value); });
    }
    even = even && mobility_[i] == 1;
  });
  uneven_[block] = even ? 0 : 1;
  all_even_ = all_even_ && even;
}

// A mobility, for loops over rows that are blocks.
class RowMobility {
 public:
  RowMobility(N_Vector mobility, const BlockScales& scales)
      : elements_(mobility == nullptr ? nullptr : N_VGetArrayPointer(mobility)),
        uneven_(mobility == nullptr ? nullptr : scales.uneven_blocks(mobility)) {}

  // Calls action(f), where f(i) is the mobility of column i of row m.
  template <class Action>
  void with_row(sunindextype m, Action action) const {
    if (uneven_ != nullptr ? uneven_[m] == 0 : elements_ == nullptr)
      return action([](sunindextype /*i*/) { return 1.0; });
    action([this](sunindextype i) { return elements_[i]; });
  }

 private:
  const double* elements_;
  const char* uneven_;
};

}  // namespace arkproj
