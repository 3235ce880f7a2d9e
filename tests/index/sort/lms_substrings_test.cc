#include "lib/index/sort/lms_substrings.h"

#include <gtest/gtest.h>

#include <algorithm>
#include <random>
#include <vector>

#include "lib/index/sort/entry.h"
#include "lib/index/sort/lms.h"

namespace tally::sorting {
namespace {

// Gives each LMS position the rank of its substring among the distinct ones.
std::vector<uint32_t> SubstringRanks(const std::vector<uint32_t>& names,
                                     uint32_t scale) {
  NameBuffer buffer(names.size());
  ReducedText text{buffer.data(), buffer.size()};
  for (size_t i = 0; i < names.size(); ++i) {
    text.names[i] = names[i] * scale;
    text.alphabet = std::max(text.alphabet, text.names[i] + 1);
  }
  text.FillMargin();
  const Bitmap lms_set = FindLms(text);
  std::vector<uint32_t> order(lms_set.Count());
  GroupSorter sorter(100);
  SortLmsSubstrings(text, lms_set, sorter, order);
  std::vector<uint32_t> ranks(names.size());
  uint32_t rank = 0;
  for (const uint32_t entry : order) {
    ranks[ValueOf(entry)] = rank;
    rank += !(entry & kTied);
  }
  return ranks;
}

// Only texts of many megabytes reach such alphabets through SortRows.
TEST(SortLmsSubstrings, WideNamesSortAsNarrowOnesDo) {
  std::mt19937 random(1);
  std::vector<uint32_t> names = {0};
  while (names.size() < 20'000) names.push_back(1 + random() % 4);
  const std::vector<uint32_t> expected = SubstringRanks(names, 1);
  EXPECT_EQ(SubstringRanks(names, (1 << 19) - 1), expected);
  EXPECT_EQ(SubstringRanks(names, 1 << 19), expected);
}

}  // namespace
}  // namespace tally::sorting
