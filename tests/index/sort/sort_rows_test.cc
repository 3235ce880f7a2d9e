#include "lib/index/sort/sort_rows.h"

#include <gtest/gtest.h>

#include <algorithm>
#include <filesystem>
#include <random>
#include <string>
#include <string_view>
#include <vector>

#include "format/limits.h"
#include "tests/common/naive_rows.h"
#include "tests/common/rounds.h"
#include "tests/common/scratch.h"
#include "tests/index/sort/oracle.h"
#include "tests/index/sort/texts.h"

namespace tally::test {
namespace {

using sorting::Budget;
using Strings = std::vector<std::string>;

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
  for (int seed = 0; seed < Rounds(2000); ++seed) {
    std::mt19937 random(seed);
    const Strings pieces = SmallPieces(random);
    ASSERT_TRUE(SortsTo(pieces, NaiveRows(pieces, random() % 10)))
        << "seed " << seed;
  }
}

TEST(SortRows, AgreesWithDivsufsortOnHardTexts) {
  for (const TextKind& kind : TextKinds()) {
    const Strings pieces = kind.make(Rounds(120'000));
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

// Sorts the prefixes of the lines by comparing them.
LineRows NaiveLineRows(const Strings& pieces) {
  struct Prefix {
    std::string_view text;
    int next;  // -1 at the end of the piece.
  };
  LineRows rows;
  std::vector<Prefix> prefixes;
  for (const std::string_view piece : pieces) {
    rows.lengths.push_back(piece.size());
    size_t start = 0;
    for (size_t at = 0; at < piece.size(); ++at) {
      prefixes.push_back(
          {piece.substr(start, at - start), static_cast<uint8_t>(piece[at])});
      if (piece[at] == '\n') start = at + 1;
    }
    if (start < piece.size()) prefixes.push_back({piece.substr(start), -1});
  }
  std::stable_sort(
      prefixes.begin(), prefixes.end(), [](const Prefix& a, const Prefix& b) {
        return std::lexicographical_compare(
            a.text.rbegin(), a.text.rend(), b.text.rbegin(), b.text.rend(),
            [](uint8_t x, uint8_t y) { return x < y; });
      });
  rows.bytes = Buffer<uint8_t>(prefixes.size());
  for (uint32_t row = 0; row < prefixes.size(); ++row) {
    rows.bytes[row] = std::max(prefixes[row].next, 0);
    if (prefixes[row].next < 0) rows.end_rows.push_back(row);
  }
  return rows;
}

testing::AssertionResult SortsLinesNaively(const Strings& pieces) {
  const LineRows expected = NaiveLineRows(pieces);
  const auto same = [&](const LineRows& rows) {
    return rows.lengths == expected.lengths &&
           rows.end_rows == expected.end_rows &&
           std::ranges::equal(rows.bytes, expected.bytes);
  };
  if (!same(SortLines(JoinPieces(pieces), expected.lengths)))
    return testing::AssertionFailure();
  for (size_t i = 0; i < std::size(kBudgets); ++i) {
    if (!same(SortLinesWithin(kBudgets[i], JoinPieces(pieces),
                              expected.lengths))) {
      return testing::AssertionFailure() << "within budget " << i;
    }
  }
  return testing::AssertionSuccess();
}

TEST(SortLines, OfThreeLinesAndAnUnterminatedOne) {
  const LineRows rows = SortLines(JoinPieces({"ba\n\na\n", "a"}), {6, 1});
  // Four empty prefixes, a, a, ba, b
  EXPECT_EQ(std::string(rows.bytes.begin(), rows.bytes.end()),
            std::string("b\naa\n\0\na", 8));
  EXPECT_EQ(rows.end_rows, std::vector<uint32_t>{5});
}

TEST(SortLines, SortsEveryShortText) {
  for (int code = 0; code < 1 << 12; ++code) {
    Strings pieces;
    bool cut = true;
    for (int rest = code; rest > 0; rest /= 4) {
      if (cut && rest % 4 != 0) pieces.emplace_back();
      cut = rest % 4 == 0;
      if (!cut) pieces.back() += std::string_view("\0\n\v", 3)[rest % 4 - 1];
    }
    ASSERT_TRUE(SortsLinesNaively(pieces)) << "code " << code;
  }
}

TEST(SortLines, AgreesWithNaiveSorting) {
  for (int seed = 0; seed < Rounds(1000); ++seed) {
    std::mt19937 random(seed);
    ASSERT_TRUE(SortsLinesNaively(SmallPieces(random))) << "seed " << seed;
  }
}

TEST(SortLines, SortsHardTextsCutIntoLines) {
  for (const TextKind& kind : TextKinds()) {
    for (const size_t period : {2, 7, 60}) {
      Strings pieces = kind.make(Rounds(20'000));
      for (std::string& piece : pieces) {
        for (size_t at = period; at < piece.size(); at += period)
          piece[at] = '\n';
      }
      EXPECT_TRUE(SortsLinesNaively(pieces)) << kind.name << " " << period;
    }
  }
}

TEST(SortLines, TakesMoreLinesThanASegmentHasPieces) {
  std::string text;
  for (uint32_t i = 0; i < 2 * format::kMaxSegmentPieces; ++i)
    text += i % 3 == 0 ? "\n" : "aba\n";
  EXPECT_TRUE(SortsLinesNaively({text}));
}

}  // namespace
}  // namespace tally::test
