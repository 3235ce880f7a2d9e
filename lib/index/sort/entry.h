// The sorter's arrays hold 32-bit entries: a position, a name or a row, with
// flags in the four bits above it.

#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>

#include "format/limits.h"

namespace tally::sorting {

inline constexpr uint32_t kValueBits = 28;
inline constexpr uint32_t kValueMask = (1U << kValueBits) - 1;
static_assert(format::kMaxSegmentBytes + format::kMaxSegmentPieces <
              kValueMask);

// In a partly sorted array: not yet told apart from the next entry. A group is
// a range of tied entries and the one after them.
inline constexpr uint32_t kTied = 1U << 31;

// The LMS substring holds a sample, so an equal one cannot stand in for it.
inline constexpr uint32_t kSampled = 1U << 29;

inline uint32_t ValueOf(uint32_t entry) { return entry & kValueMask; }

// `condition ? a : b`, with no branch for the CPU to mispredict.
inline uint32_t Select(bool condition, uint32_t a, uint32_t b) {
  return b ^ ((a ^ b) & -uint32_t{condition});
}

// How many steps ahead a loop asks for the memory that it will need. A step
// takes a few nanoseconds, and memory may take two hundred.
inline constexpr size_t kLookahead = 128;

// Calls `step(i)` for each i below `count`, and `prepare(i)` well before it.
template <typename Prepare, typename Step>
[[gnu::always_inline]] inline void ForEachAhead(size_t count, Prepare prepare,
                                                Step step) {
  const size_t lead = std::min(count, kLookahead);
  for (size_t i = 0; i < lead; ++i) prepare(i);
  for (size_t i = 0; i < count; ++i) {
    if (i + kLookahead < count) prepare(i + kLookahead);
    step(i);
  }
}

}  // namespace tally::sorting
