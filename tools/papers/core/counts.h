// Counts of bytes and of patterns, and their storage as partial sums (Hunt §6).

#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <string_view>
#include <vector>

#include "tools/papers/core/bits.h"

namespace tally::lab {

using Histogram = std::array<uint32_t, 256>;

Histogram HistogramOf(std::string_view text);

// The bytes whose counts are not zero, in ascending order.
std::vector<uint8_t> AlphabetOf(const Histogram& counts);

// Shannon's entropy times the total of the counts.
double EntropyBits(std::span<const uint32_t> counts);

// A pattern is up to eight bytes, the first of them the most significant.
inline constexpr size_t kMaxPatternBytes = 8;

struct PatternCount {
  uint64_t pattern = 0;
  uint32_t count = 0;

  friend bool operator==(PatternCount, PatternCount) = default;
  friend bool operator<(PatternCount a, PatternCount b) {
    return a.pattern < b.pattern;
  }
};

// In the order of the patterns, and without zeros.
using PatternCounts = std::vector<PatternCount>;

// The bytes at `offsets` from `position`, in `text` read as a cycle.
inline uint64_t PatternAt(std::string_view text, size_t position,
                          std::span<const uint32_t> offsets) {
  uint64_t pattern = 0;
  for (const uint32_t offset : offsets) {
    size_t index = position + offset;
    if (index >= text.size()) index %= text.size();
    pattern = pattern << 8 | static_cast<uint8_t>(text[index]);
  }
  return pattern;
}

// Hunt's count (F, S): the pattern at each position of the cycle.
PatternCounts CountPatterns(std::string_view text,
                            std::span<const uint32_t> offsets);

// Halves the patterns of `pattern_bits` bits again and again, and writes each
// left half's sum in the bits that its parent's sum calls for. The reader must
// know the total.
void WritePartialSums(const PatternCounts& counts, int pattern_bits,
                      BitWriter& out);
PatternCounts ReadPartialSums(BitReader& in, int pattern_bits, uint32_t total);

// The same for the 256 bytes. Even a failed read gives counts that add up to
// `total`.
void WriteHistogram(const Histogram& counts, BitWriter& out);
Histogram ReadHistogram(BitReader& in, uint32_t total);

}  // namespace tally::lab
