#include "lib/index/segment/bwt/long_intervals.h"

#include <algorithm>

namespace tally {

LongIntervals LongIntervals::Of(std::span<const BwtRun> runs) {
  LongIntervals all(runs.back().end);
  uint32_t begin = 0;
  for (const auto [end, shift, symbol] : runs) {
    all.Add({begin, end, shift, 1, symbol});
    begin = end;
  }
  all.Finish();
  for (uint32_t size = 1; size < kMostBytes; size *= 2) all = all.Doubled();
  return all;
}

void LongIntervals::Finish() {
  intervals_[count_] = {UINT32_MAX, UINT32_MAX, 0, 0, 0};
  firsts_ = Buffer<uint32_t>(row_count_ / kCellRows + 1);
  for (uint32_t cell = 0, index = 0; cell < firsts_.size(); ++cell) {
    while (intervals_[index].end <= cell * kCellRows) ++index;
    firsts_[cell] = index;
  }
}

LongIntervals LongIntervals::Doubled() const {
  LongIntervals doubled(row_count_);
  for (const Interval first : std::span(intervals_.data(), count_)) {
    const auto add_unchanged = [&](uint32_t from, uint32_t to) {
      doubled.Add({from - first.shift, to - first.shift, first.shift,
                   first.size, first.bytes});
    };
    uint32_t low = first.begin + first.shift;
    const uint32_t high = first.end + first.shift;
    for (const Interval* next = From(std::min(low, row_count_));
         next->begin < high; ++next) {
      const uint32_t from = std::max(low, next->begin);
      const uint32_t to = std::min(high, next->end);
      if (to - from < kFewestRows) continue;
      add_unchanged(low, from);
      doubled.Add({from - first.shift, to - first.shift,
                   first.shift + next->shift, first.size + next->size,
                   first.bytes | next->bytes << 8 * first.size});
      low = to;
    }
    add_unchanged(low, high);
  }
  doubled.Finish();
  return doubled;
}

}  // namespace tally
