#include "format/huffman.h"

#include <gtest/gtest.h>

#include <algorithm>
#include <numeric>
#include <random>
#include <vector>

#include "tests/format/page/complete_code.h"

namespace tally::format {
namespace {

using Counts = std::vector<uint64_t>;
using WordLengths = std::vector<uint8_t>;

// Tries every set of lengths that fits in `room`.
uint64_t LeastCost(std::span<const uint64_t> counts, uint32_t max_bits,
                   uint32_t room) {
  if (counts.empty()) return 0;
  uint64_t least = UINT32_MAX;
  for (uint32_t length = max_bits;
       length >= 1 && 1U << (max_bits - length) <= room; --length) {
    least = std::min(least, counts[0] * length +
                                LeastCost(counts.subspan(1), max_bits,
                                          room - (1U << (max_bits - length))));
  }
  return least;
}

TEST(HuffmanTest, LengthsAreTheBestWithinTheLimit) {
  std::mt19937 random(1);
  for (int round = 0; round < 100; ++round) {
    Counts counts(2 + random() % 6);
    for (uint64_t& count : counts) count = 1 + random() % (1 << random() % 10);
    const uint32_t max_bits = 3 + random() % 2;
    const WordLengths lengths = CodeLengths(counts, max_bits);
    ASSERT_TRUE(IsCompleteCode(lengths, max_bits)) << "round " << round;
    ASSERT_EQ(std::inner_product(counts.begin(), counts.end(), lengths.begin(),
                                 uint64_t{0}),
              LeastCost(counts, max_bits, 1 << max_bits))
        << "round " << round;
  }
}

TEST(HuffmanTest, AbsentAndLoneSymbols) {
  EXPECT_EQ(CodeLengths(Counts{0, 0}, 4), (WordLengths{0, 0}));
  EXPECT_EQ(CodeLengths(Counts{0, 9, 0}, 4), (WordLengths{0, 1, 0}));
  EXPECT_EQ(CodeLengths(Counts{5, 0, 1, 1}, 4), (WordLengths{1, 0, 2, 2}));
}

TEST(HuffmanTest, RefusesGapsOverlapsAndLongWords) {
  EXPECT_FALSE(IsCompleteCode(WordLengths{1, 2}, 4));
  EXPECT_FALSE(IsCompleteCode(WordLengths{1, 1, 2}, 4));
  EXPECT_FALSE(IsCompleteCode(WordLengths{1, 2, 3, 3}, 2));
}

TEST(HuffmanTest, WordsAreCanonicalWithTheFirstBitLowest) {
  std::vector<uint16_t> words(5);
  AssignCodeWords(WordLengths{3, 1, 0, 3, 2}, words);
  EXPECT_EQ(words, (std::vector<uint16_t>{0b011, 0b0, 0, 0b111, 0b01}));
}

}  // namespace
}  // namespace tally::format
