#include "lib/index/sort/sort_words.h"

#include <gtest/gtest.h>

#include <algorithm>
#include <random>
#include <vector>

#include "format/cpu.h"

namespace tally::sorting {
namespace {

void ExpectSortsByKey(std::vector<uint64_t> words) {
  std::vector<uint64_t> expected = words;
  std::sort(expected.begin(), expected.end());
  std::vector<uint64_t> spill(words.size() + kSpillMargin);
  SortWords(words, spill.data());
  EXPECT_TRUE(std::is_sorted(
      words.begin(), words.end(),
      [](uint64_t a, uint64_t b) { return a >> kTagBits < b >> kTagBits; }));
  std::sort(words.begin(), words.end());
  EXPECT_EQ(words, expected);
}

TEST(SortWords, EveryKernelSortsEveryLength) {
  constexpr uint64_t kAllOnes = ~uint64_t{0} >> kTagBits;
  const Isa active = ActiveIsa();
  for (const Isa isa : AvailableIsas()) {
    UseIsa(isa);
    std::mt19937_64 random(1);
    for (size_t size = 0; size < 150; ++size) {
      for (const uint64_t keys : {uint64_t{1}, uint64_t{3}, kAllOnes}) {
        const uint64_t least = size % 2 == 0 ? 0 : kAllOnes - keys;
        std::vector<uint64_t> words(size);
        for (size_t i = 0; i < size; ++i) {
          words[i] = (least + random() % keys) << kTagBits | i;
        }
        ExpectSortsByKey(words);
      }
    }
  }
  UseIsa(active);
}

}  // namespace
}  // namespace tally::sorting
