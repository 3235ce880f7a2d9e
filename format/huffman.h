// Prefix codes of limited length.

#pragma once

#include <cstdint>
#include <span>
#include <vector>

namespace tally::format {

inline constexpr uint32_t kMaxCodeBits = 16;

// The word lengths of the shortest code for `counts` with no word over
// `max_bits`. A symbol whose count is 0 gets no word: length 0. A lone symbol
// gets length 1; otherwise the code is complete. At most 2^max_bits counts may
// be above 0, and their sum is below 2^56. Deterministic.
std::vector<uint8_t> CodeLengths(std::span<const uint64_t> counts,
                                 uint32_t max_bits);

// Gives each symbol its canonical word: shorter words first, then by symbol. A
// word's first bit is its lowest, as BitWriter wants it. So a decoder's table
// has the symbol at words[symbol] + i * 2^lengths[symbol], for every i.
constexpr void AssignCodeWords(std::span<const uint8_t> lengths,
                               std::span<uint16_t> words) {
  uint32_t next[kMaxCodeBits + 2] = {};
  for (const uint8_t length : lengths) next[length + 1] += length != 0;
  for (uint32_t length = 1; length <= kMaxCodeBits; ++length) {
    next[length] = (next[length] + next[length - 1]) * 2;
  }
  for (size_t symbol = 0; symbol < lengths.size(); ++symbol) {
    uint32_t word = next[lengths[symbol]]++;
    word = (word & 0x5555) << 1 | (word >> 1 & 0x5555);
    word = (word & 0x3333) << 2 | (word >> 2 & 0x3333);
    word = (word & 0x0f0f) << 4 | (word >> 4 & 0x0f0f);
    word = (word & 0x00ff) << 8 | word >> 8;
    words[symbol] = static_cast<uint16_t>(word >> (16 - lengths[symbol]));
  }
}

}  // namespace tally::format
