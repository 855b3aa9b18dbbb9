#pragma once

#include <algorithm>

namespace arkproj {

// When to take a look that costs too much for every occasion. The first few looks come in a row.
// Then the gap between two grows fourfold, from `gap` up to `longest`.
class Schedule {
 public:
  constexpr Schedule(int in_a_row, int gap, int longest)
      : in_a_row_(in_a_row), gap_(gap), longest_(longest) {}

  bool due() const { return wait_ == 0; }
  // Each occasion ends with one of the next two.
  void skip() { wait_ -= due() ? 0 : 1; }
  void note_look() {
    if (in_a_row_ > 1) return void(--in_a_row_);
    wait_ = gap_ - 1;
    gap_ = std::min(4 * gap_ + 1, longest_);
  }
  // Takes the look if it is due.
  bool admits() {
    const bool now = due();
    now ? note_look() : skip();
    return now;
  }
  void hurry() { wait_ = 0; }

 private:
  int in_a_row_;
  int gap_;
  int longest_;
  int wait_ = 0;
};

}  // namespace arkproj
