#include "lib/index/sort/sort_rows.h"

#include <gtest/gtest.h>

#include <cstdlib>
#include <filesystem>
#include <random>
#include <string>
#include <vector>

#include "format/limits.h"
#include "tests/common/naive_rows.h"
#include "tests/common/scratch.h"
#include "tests/index/sort/oracle.h"
#include "tests/index/sort/texts.h"

namespace tally::test {
namespace {

using sorting::Budget;
using Strings = std::vector<std::string>;

// TALLY_SORT_SCALE multiplies the number of small texts and the size of large.
size_t Scale() {
  const char* scale = std::getenv("TALLY_SORT_SCALE");
  return scale == nullptr ? 1 : std::stoul(scale);
}

constexpr uint64_t kPlenty = 1 << 30;
constexpr Budget kBudgets[] = {
    {.group_entries = 4096,
     .dictionary_bytes = kPlenty,
     .bucket_bytes = kPlenty},
    {.group_entries = 5, .dictionary_bytes = kPlenty, .bucket_bytes = 0},
    {.group_entries = 2, .dictionary_bytes = 0, .bucket_bytes = kPlenty},
    {.group_entries = 4096, .dictionary_bytes = 1000, .bucket_bytes = 0},
};

testing::AssertionResult SortsTo(const Strings& pieces, const Rows& expected) {
  const uint32_t stride_shift = expected.samples.stride_shift;
  testing::AssertionResult same =
      SameRows(SortPieces(pieces, stride_shift), expected);
  for (size_t i = 0; same && i < std::size(kBudgets); ++i) {
    same = SameRows(SortRowsWithin(kBudgets[i], JoinPieces(pieces),
                                   expected.lengths, stride_shift),
                    expected)
           << " within budget " << i;
  }
  return same;
}

// Of runs and copies, over a few bytes that include the extremes.
Strings SmallPieces(std::mt19937& random) {
  const std::string letters =
      std::string("\xff\0\n\1\xfe", 5).substr(random() % 3, 1 + random() % 5);
  const size_t longest = 2 << random() % 8;
  const size_t longest_run = 1 << random() % 4 * (random() % 2);
  Strings pieces(1 + random() % (1 << random() % 5));
  for (size_t i = 0; i < pieces.size(); ++i) {
    std::string& piece = pieces[i];
    if (random() % 3 == 0) piece = pieces[random() % (i + 1)];
    const size_t length = 1 + random() % longest;
    while (piece.size() < length) {
      if (random() % 8 == 0)
        piece += piece.substr(random() % (piece.size() + 1));
      piece.append(1 + random() % longest_run,
                   letters[random() % letters.size()]);
    }
  }
  return pieces;
}

TEST(SortRows, SortsEveryShortTextOfTwoBytesAndCuts) {
  for (int code = 0; code < 3 * 3 * 3 * 3 * 3 * 3 * 3; ++code) {
    Strings pieces(1);
    for (int rest = code; rest > 0 || pieces.back().empty(); rest /= 3) {
      if (rest % 3 == 2 && !pieces.back().empty()) {
        pieces.emplace_back();
      } else {
        pieces.back() += static_cast<char>(rest % 3);
      }
    }
    ASSERT_TRUE(SortsTo(pieces, NaiveRows(pieces, 2))) << "code " << code;
  }
}

TEST(SortRows, AgreesWithNaiveSorting) {
  for (size_t seed = 0; seed < 2000 * Scale(); ++seed) {
    std::mt19937 random(seed);
    const Strings pieces = SmallPieces(random);
    ASSERT_TRUE(SortsTo(pieces, NaiveRows(pieces, random() % 10)))
        << "seed " << seed;
  }
}

TEST(SortRows, AgreesWithDivsufsortOnHardTexts) {
  for (const TextKind& kind : TextKinds()) {
    const Strings pieces = kind.make(120'000 * Scale());
    EXPECT_TRUE(SortsTo(pieces, OracleRows(pieces, 8))) << kind.name;
  }
}

TEST(SortRows, TakesAsManyPiecesAsASegmentHolds) {
  Strings pieces(format::kMaxSegmentPieces, "aba");
  for (size_t i = 0; i < pieces.size(); i += 7) pieces[i].resize(1 + i % 5);
  EXPECT_TRUE(SortsTo(pieces, OracleRows(pieces, 10)));
}

TEST(SortRows, AgreesWithDivsufsortOnTheCalgaryCorpus) {
  const auto directory = SharedPath("corpora/calgary");
  if (!directory) GTEST_SKIP() << "the Calgary corpus is absent";
  Strings pieces;
  for (const auto& file : std::filesystem::directory_iterator(*directory)) {
    pieces.push_back(ReadFile(file.path()));
  }
  EXPECT_TRUE(SameRows(SortPieces(pieces, 15), OracleRows(pieces, 15)));
}

}  // namespace
}  // namespace tally::test
