#include "lib/index/sort/rows.h"

#include <gtest/gtest.h>

#include <random>
#include <string>
#include <vector>

#include "tests/common/naive_rows.h"

namespace tally::test {
namespace {

TEST(Rows, OfBananaAndAn) {
  const Rows rows = SortPieces({"banana", "an"}, 2);
  // "", "", a, ba, bana, banana, b, an, ban, banan
  EXPECT_EQ(std::string(rows.bytes.begin(), rows.bytes.end()),
            std::string("bannn\0a\0aa", 10));
  EXPECT_EQ(rows.samples.rows, (std::vector<uint32_t>{4, 5, 7}));
  EXPECT_EQ(rows.EndRows(), (std::vector<uint32_t>{5, 7}));
}

TEST(Rows, OfNoPieces) { EXPECT_TRUE(SortPieces({}, 3).bytes.empty()); }

TEST(Rows, WideningEqualsSortingWithTheWiderStride) {
  std::mt19937 random(1);
  for (int round = 0; round < 500; ++round) {
    std::vector<std::string> pieces(1 + random() % 4);
    for (std::string& piece : pieces) {
      piece.resize(1 + random() % 70);
      for (char& byte : piece) byte = "a\n"[random() % 2];
    }
    const uint32_t narrow = random() % 4;
    const uint32_t wide = narrow + random() % 4;
    Rows rows = SortPieces(pieces, narrow);
    rows.WidenStride(wide);
    ASSERT_TRUE(SameRows(rows, NaiveRows(pieces, wide))) << "round " << round;
  }
}

}  // namespace
}  // namespace tally::test
