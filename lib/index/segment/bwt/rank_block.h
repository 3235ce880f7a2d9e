#pragma once

#include <array>
#include <bit>
#include <cstdint>
#include <span>

#include "format/bits.h"

namespace tally {

// Seven words of a sequence of bits, with the counts to rank any of them, in
// one cache line (after Vigna, "Broadword implementation of rank/select
// queries"). A branch on the bits could not be predicted, so it uses masks.
class alignas(64) RankBlock {
 public:
  static constexpr uint32_t kWords = 7;
  static constexpr uint32_t kBits = kWords * 64;
  static constexpr uint32_t kMostOnes = (1 << 28) - 1;

  // Adds its ones to `ones`, the count before it.
  void Assign(std::span<const uint64_t, kWords> words, uint32_t& ones) {
    uint64_t counts = uint64_t{ones} << kTotalShift;
    uint64_t within = 0;
    for (uint32_t i = 0; i < kWords; ++i) {
      if (i % 2 == 0) counts |= within << i / 2 * kCountBits;
      words_[i] = words[i];
      within += std::popcount(words[i]);
    }
    counts_ = counts;
    ones += within;
  }

  uint32_t ones_before() const { return counts_ >> kTotalShift; }
  uint32_t bit(uint32_t i) const { return words_[i / 64] >> i % 64 & 1; }

  // The ones in the sequence before bit `i` of this line.
  uint32_t Rank(uint32_t i) const {
    const uint32_t word = i / 64;
    const uint64_t partner = words_[word & ~1U] & -uint64_t{word % 2};
    return ones_before() +
           format::LowBits(counts_ >> word / 2 * kCountBits, kCountBits) +
           std::popcount(partner) +
           std::popcount(format::LowBits(words_[word], i % 64));
  }

  // The bit that is `value` and has `rank` such bits before it in this line.
  uint32_t Select(uint32_t value, uint32_t rank) const {
    const uint64_t flip = uint64_t{value} - 1;
    uint32_t word = 0;
    uint32_t total = 0;
    uint32_t passed = 0;
    for (uint32_t i = 0; i + 1 < kWords; ++i) {
      const uint32_t count = std::popcount(words_[i] ^ flip);
      total += count;
      word += total <= rank;
      passed += count & -uint32_t{total <= rank};
    }
    return word * 64 + SelectInWord(words_[word] ^ flip, rank - passed);
  }

 private:
  static constexpr uint32_t kCountBits = 9;
  static constexpr uint32_t kTotalShift = 4 * kCountBits;

  static uint32_t SelectInWord(uint64_t bits, uint32_t rank) {
    uint32_t index = 0;
    for (uint32_t width = 32; width > 0; width /= 2) {
      const uint32_t low = std::popcount(format::LowBits(bits >> index, width));
      const uint32_t passed = -uint32_t{low <= rank};
      index += width & passed;
      rank -= low & passed;
    }
    return index;
  }

  // The ones in this line before each even word, then those before the line.
  uint64_t counts_;
  std::array<uint64_t, kWords> words_;
};

}  // namespace tally
