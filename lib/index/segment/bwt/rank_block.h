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

  // The ones in the sequence before bit `i` of this block.
  [[gnu::always_inline]] uint32_t Rank(uint32_t i) const {
    const uint32_t word = i / 64;
    const uint64_t partner = words_[word & ~1U] & -uint64_t{word % 2};
    return ones_before() +
           format::LowBits(counts_ >> word / 2 * kCountBits, kCountBits) +
           std::popcount(partner) +
           std::popcount(format::LowBits(words_[word], i % 64));
  }

  // The bit that is `value` and has `rank` such bits before it in this block.
  [[gnu::always_inline]] uint32_t Select(uint32_t value, uint32_t rank) const {
    const uint64_t flip = uint64_t{value} - 1;
    const auto before_word = [&](uint32_t word) {  // An even one.
      const uint32_t ones =
          format::LowBits(counts_ >> word / 2 * kCountBits, kCountBits);
      return ones + ((word * 64 - 2 * ones) & static_cast<uint32_t>(flip));
    };
    uint32_t word = 2 * ((before_word(2) <= rank) + (before_word(4) <= rank) +
                         (before_word(6) <= rank));
    rank -= before_word(word);
    const uint32_t count = std::popcount(words_[word] ^ flip);
    const bool passed = (count <= rank) & (word + 1 < kWords);
    word += passed;
    rank -= count & -uint32_t{passed};
    return word * 64 + SelectInWord(words_[word] ^ flip, rank);
  }

 private:
  static constexpr uint32_t kCountBits = 9;
  static constexpr uint32_t kTotalShift = 4 * kCountBits;

  // By a rank, then by a byte: the bit that has that rank in it.
  static constexpr auto kSelectInByte = [] {
    std::array<std::array<uint8_t, 256>, 8> table{};
    for (uint32_t byte = 0; byte < 256; ++byte) {
      for (uint32_t bit = 0, rank = 0; bit < 8; ++bit) {
        if ((byte >> bit & 1) != 0) table[rank++][byte] = bit;
      }
    }
    return table;
  }();

  [[gnu::always_inline]] static uint32_t SelectInWord(uint64_t bits,
                                                      uint32_t rank) {
    constexpr uint64_t kLows = 0x0101010101010101;
    constexpr uint64_t kHighs = kLows << 7;
    uint64_t sums = bits - (bits >> 1 & 0x55 * kLows);
    sums = (sums & 0x33 * kLows) + (sums >> 2 & 0x33 * kLows);
    sums = ((sums + (sums >> 4)) & 0x0f * kLows) * kLows;  // Up to each byte.
    const uint32_t shift =
        std::popcount(((rank * kLows | kHighs) - sums) & kHighs) % 8 * 8;
    return shift + kSelectInByte[(rank - (sums << 8 >> shift)) % 8]
                                [bits >> shift & 0xff];
  }

  // The ones in this block before each even word, then those before the block.
  uint64_t counts_;
  std::array<uint64_t, kWords> words_;
};

}  // namespace tally
