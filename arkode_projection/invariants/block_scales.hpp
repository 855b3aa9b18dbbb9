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

  // Prepares to fit the mobility to the step from x to y. Then call fit for every block.
  void begin(int blocks, N_Vector x, N_Vector y, N_Vector mobility) {
    if (fitted_ != mobility) uneven_.assign(blocks, 1);
    fitted_ = mobility;
    x_ = N_VGetArrayPointer(x);
    y_ = N_VGetArrayPointer(y);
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
  N_Vector fitted_ = nullptr;
  const double* x_ = nullptr;
  const double* y_ = nullptr;
  double* mobility_ = nullptr;
  bool all_even_ = false;
  std::vector<char> uneven_;
};

template <class EachEntry>
void BlockScales::fit(sunindextype block, EachEntry each_entry) {
  SizeSurvey survey{{-0.0, -0.0}, HUGE_VAL};
  each_entry([&](sunindextype /*entry*/, sunindextype i) {
    const double size = std::abs(y_[i]) + std::abs(y_[i] - x_[i]);
    survey = {{survey.sums[0] + size, survey.sums[1] + size * size}, std::min(size, survey.least)};
  });
  const bool even = size_rule::are_comparable(survey);
  if (even && uneven_[block] == 0) return;
  uneven_[block] = even ? 0 : 1;
  all_even_ = all_even_ && even;
  each_entry([&](sunindextype /*entry*/, sunindextype i) {
    const double size = std::abs(y_[i]) + size_rule::kReach * std::abs(y_[i] - x_[i]);
    mobility_[i] =
        even ? 1
             : size_rule::clip_and_square(size_rule::factor(survey) * size, size_rule::kLinearTail);
  });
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
