// The large intervals of rows that take a few steps together. They are few, but
// hold most rows of a BWT whose runs are long.

#pragma once

#include <cstdint>
#include <span>

#include "lib/index/segment/bwt/runs.h"
#include "lib/support/base/buffer.h"

namespace tally {

class LongIntervals {
 public:
  static constexpr uint32_t kFewestRows = 32;
  static constexpr uint32_t kMostBytes = 8;

  struct Interval {
    uint32_t begin;
    uint32_t end;
    uint32_t shift;  // What its steps add to a row, modulo 2^32.
    uint32_t size;   // How many steps it takes.
    uint64_t bytes;  // The first is the lowest.
  };

  static LongIntervals Of(std::span<const BwtRun> runs);

  // The first that ends after `row`. They ascend, and the last of all begins
  // beyond every row.
  const Interval* From(uint32_t row) const {
    const Interval* found = &intervals_[firsts_[row / kCellRows]];
    while (found->end <= row) ++found;
    return found;
  }

 private:
  static constexpr uint32_t kCellRows = 512;

  explicit LongIntervals(uint32_t row_count)
      : row_count_(row_count), intervals_(row_count / kFewestRows + 1) {}

  // Ignores one of too few rows.
  void Add(const Interval& interval) {
    if (interval.end - interval.begin < kFewestRows) return;
    intervals_[count_++] = interval;
  }
  void Finish();
  // Lets each interval go on through those that it leads to.
  LongIntervals Doubled() const;

  uint32_t row_count_;
  uint32_t count_ = 0;
  Buffer<Interval> intervals_;
  Buffer<uint32_t> firsts_;  // From(), for every kCellRows-th row.
};

}  // namespace tally
