#include "arkode_projection/invariants/blocks.hpp"

#include <algorithm>
#include <numeric>

namespace arkproj {
namespace {

bool has_shared_column(const SparseRows& pattern, sunindextype width) {
  std::vector<bool> seen(width, false);
  for (sunindextype k = 0; k < pattern.entries(); ++k) {
    if (seen[pattern.columns()[k]]) return true;
    seen[pattern.columns()[k]] = true;
  }
  return false;
}

// For each row, the first row of its block.
std::vector<int> find_leaders(const SparseRows& pattern, sunindextype width) {
  std::vector<int> leaders(pattern.rows());
  std::iota(leaders.begin(), leaders.end(), 0);
  const auto find = [&](int m) {
    while (leaders[m] != m) m = leaders[m] = leaders[leaders[m]];
    return m;
  };
  std::vector<int> owners(width, -1);
  for (int m = 0; m < pattern.rows(); ++m) {
    for (sunindextype k = pattern.row_starts()[m]; k < pattern.row_starts()[m + 1]; ++k) {
      int& owner = owners[pattern.columns()[k]];
      if (owner < 0) owner = m;
      const int first = find(owner);
      const int second = find(m);
      leaders[std::max(first, second)] = std::min(first, second);
    }
  }
  for (int& leader : leaders) leader = leaders[leader];
  return leaders;
}

}  // namespace

Blocks::Blocks(const SparseRows& pattern, sunindextype width)
    : count_(static_cast<int>(pattern.rows())) {
  if (!has_shared_column(pattern, width)) return;
  const std::vector<int> leaders = find_leaders(pattern, width);
  rows_.resize(leaders.size());
  std::iota(rows_.begin(), rows_.end(), 0);
  std::stable_sort(rows_.begin(), rows_.end(),
                   [&](int a, int b) { return leaders[a] < leaders[b]; });
  for (int k = 0; k < count_; ++k)
    if (leaders[rows_[k]] == rows_[k]) starts_.push_back(k);
  starts_.push_back(count_);
  count_ = static_cast<int>(starts_.size()) - 1;
}

}  // namespace arkproj
