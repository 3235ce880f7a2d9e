// Sets of numbers, as ranges and as bits.

#pragma once

#include <algorithm>
#include <atomic>
#include <bit>
#include <cstdint>
#include <vector>

#include "format/bits.h"
#include "format/bytes.h"
#include "lib/support/base/buffer.h"

namespace tally {

// The same numbers in ascending ranges that neither touch nor are empty. A
// range has members `begin` and `end`.
template <typename Range>
std::vector<Range> UnionOf(std::vector<Range> ranges) {
  std::ranges::sort(ranges, {}, &Range::begin);
  size_t kept = 0;
  for (const Range range : ranges) {
    if (range.begin >= range.end) continue;
    if (kept > 0 && range.begin <= ranges[kept - 1].end) {
      ranges[kept - 1].end = std::max(ranges[kept - 1].end, range.end);
    } else {
      ranges[kept++] = range;
    }
  }
  ranges.resize(kept);
  return ranges;
}

// A set of the numbers below a size, empty at first.
class BitSet {
 public:
  explicit BitSet(uint32_t size) : words_(size / 64 + 2) {
    std::ranges::fill(words_, 0);
  }

  bool Has(uint32_t i) const { return (words_[i / 64] >> i % 64 & 1) != 0; }

  // Whether any of the eight numbers from `i` on is in the set.
  bool HasAnyNear(uint32_t i) const {
    const auto* const bytes = reinterpret_cast<const char*>(words_.data());
    return (format::Load<uint16_t>(bytes + i / 8) >> i % 8 & 0xff) != 0;
  }

  // Threads may call this one at once.
  void Add(uint32_t i) {
    std::atomic_ref(words_[i / 64])
        .fetch_or(uint64_t{1} << i % 64, std::memory_order_relaxed);
  }

  void AddRange(uint32_t begin, uint32_t end) {
    for (uint32_t at = begin; at < end; at = (at | 63) + 1) {
      const uint64_t ones = ~uint64_t{0} >> (64 - std::min(end - at, 64U));
      words_[at / 64] |= ones << at % 64;
    }
  }

  // Visits those in [begin, end), in order.
  template <typename Visit>
  void ForEach(uint32_t begin, uint32_t end, const Visit& visit) const {
    for (uint32_t at = begin; at < end; at = (at | 63) + 1) {
      uint64_t word = words_[at / 64] >> at % 64;
      if (end - at < 64) word = format::LowBits(word, end - at);
      for (; word != 0; word &= word - 1) visit(at + std::countr_zero(word));
    }
  }

 private:
  Buffer<uint64_t> words_;
};

}  // namespace tally
