#include "lib/store/merge/merge_bwt.h"

#include <gtest/gtest.h>

#include <numeric>
#include <random>
#include <string>
#include <vector>

#include "format/cpu.h"
#include "lib/store/merge/drop_lines.h"
#include "lib/store/merge/split_bwt.h"
#include "tests/common/naive_rows.h"
#include "tests/common/rounds.h"
#include "tests/common/status.h"

namespace tally::test {
namespace {

using Pieces = std::vector<std::string>;

std::string Joined(const Pieces& pieces) {
  return std::accumulate(pieces.begin(), pieces.end(), std::string());
}

// Some pieces repeat or extend earlier ones, as ties are what can go wrong.
Pieces RandomPieces(std::mt19937& rng, size_t count, size_t longest) {
  const unsigned alphabet = std::array{1, 2, 3, 256}[rng() % 4];
  const unsigned first = rng() % 2 == 0 ? 0 : '\n';
  Pieces pieces(count);
  for (size_t i = 0; i < count; ++i) {
    if (i > 0 && rng() % 3 == 0) pieces[i] = pieces[rng() % i];
    if (!pieces[i].empty() && rng() % 2 == 0) continue;
    for (size_t n = 1 + rng() % longest; n > 0; --n) {
      pieces[i].push_back(static_cast<char>(first + rng() % alphabet));
    }
  }
  return pieces;
}

void ExpectMergesAsSorted(const Pieces& pieces, ptrdiff_t cut, uint32_t shift,
                          MergeLimits limits = {}) {
  const Pieces front(pieces.begin(), pieces.begin() + cut);
  const Pieces back(pieces.begin() + cut, pieces.end());
  const std::string text = Joined(pieces);
  const Rows sorted = SortPieces(pieces, shift);
  for (const Isa isa : AvailableIsas()) {
    UseIsa(isa);
    for (const std::optional<Rows>& merged :
         {MergeBwt(SortPieces(front, shift), SortPieces(back, shift), text,
                   Side::kAfter, limits),
          MergeBwt(SortPieces(back, shift), SortPieces(front, shift), text,
                   Side::kBefore, limits)}) {
      ASSERT_TRUE(merged && SameRows(*merged, sorted));
    }
  }
}

std::string TextOfAlphabet(std::mt19937& rng, size_t size, unsigned alphabet) {
  std::string text(size, 0);
  // Bytes on both sides of 0 and of the sign bit.
  for (char& byte : text) byte = static_cast<char>(rng() % alphabet * 127);
  return text;
}

// With up to `most_edits` passages replaced, often at an end.
std::string VersionOf(std::string text, std::mt19937& rng,
                      unsigned most_edits) {
  for (unsigned edits = rng() % (most_edits + 1); edits > 0; --edits) {
    const size_t at = rng() % 4 == 0 ? 0 : rng() % (text.size() + 1);
    const std::string passage = TextOfAlphabet(rng, rng() % 3, 3);
    text.replace(at, rng() % std::min<size_t>(text.size(), 9), passage);
  }
  return text;
}

TEST(MergeBwt, GivesTheRowsThatSortingGives) {
  for (int seed = 0; seed < Rounds(400); ++seed) {
    SCOPED_TRACE(seed);
    std::mt19937 rng(seed);
    const size_t count = 2 + rng() % (seed % 5 == 0 ? 90 : 6);
    const size_t longest = seed % 16 == 1 ? 9000 : 1 + rng() % 200;
    const Pieces pieces = RandomPieces(rng, count, longest);
    const auto cut = static_cast<ptrdiff_t>(1 + rng() % (count - 1));
    ExpectMergesAsSorted(pieces, cut, rng() % 11,
                         {.threads = 1 + static_cast<int>(seed % 3)});
  }
}

TEST(MergeBwt, TakesEveryLengthOfHost) {
  std::mt19937 rng(1);
  std::string text(1100, 0);
  for (char& byte : text) byte = static_cast<char>(rng() % 3);
  for (size_t length = 1; length < 1100; ++length) {
    SCOPED_TRACE(length);
    ExpectMergesAsSorted({text.substr(0, length), text.substr(1000)}, 1, 3,
                         {.threads = length > 1000 ? 2 : 1});
  }
}

TEST(MergeBwt, GivesTheRowsThatSortingGivesForVersionsOfOneText) {
  for (int seed = 0; seed < Rounds(400); ++seed) {
    SCOPED_TRACE(seed);
    std::mt19937 rng(seed);
    const size_t size = 1 + rng() % (seed % 8 == 0 ? 5000 : 400);
    const size_t period = seed % 3 == 0 ? 1 + rng() % 40 : size;
    std::string text =
        TextOfAlphabet(rng, period, std::array{2, 3, 256}[rng() % 3]);
    while (text.size() < size) text.push_back(text[text.size() - period]);
    Pieces pieces(2 + rng() % 4);
    for (std::string& piece : pieces) piece = VersionOf(text, rng, 3);
    const auto cut = static_cast<ptrdiff_t>(1 + rng() % (pieces.size() - 1));
    ExpectMergesAsSorted(pieces, cut, rng() % 7,
                         {.threads = 1 + static_cast<int>(seed % 5 / 2)});
  }
}

TEST(MergeBwt, StartsWalksInsideAPieceWhetherOrNotTheHostHasItToo) {
  std::mt19937 rng(2);
  const std::string text = TextOfAlphabet(rng, 20000, 256);
  for (const std::string& other :
       {TextOfAlphabet(rng, 20000, 256), text, "x" + text,
        text.substr(0, 9000) + text.substr(9001)}) {
    ExpectMergesAsSorted({text, other}, 1, 4, {.longest_walk = 400});
    ExpectMergesAsSorted({text, text, other}, 2, 4, {.longest_walk = 400});
  }
}

TEST(MergeBwt, GivesUpIfAWalkWouldBeTooLong) {
  const std::string text(20000, 'a');
  EXPECT_FALSE(MergeBwt(SortPieces({text}, 4), SortPieces({text}, 4),
                        text + text, Side::kAfter, {.longest_walk = 200}));
}

// As RandomPieces, with NULs and newlines together, and lines of any length.
Pieces RandomLinePieces(std::mt19937& rng, size_t count, size_t longest) {
  Pieces pieces = RandomPieces(rng, count, longest);
  const unsigned line = 1 + rng() % 40;
  for (std::string& piece : pieces) {
    if (rng() % 2 == 0) continue;
    for (char& byte : piece) byte = rng() % line == 0 ? '\n' : byte;
    if (rng() % 2 == 0) piece.back() = '\n';
  }
  return pieces;
}

TEST(MergeBwt, GivesTheRowsThatSortingLinesGives) {
  for (int seed = 0; seed < Rounds(400); ++seed) {
    SCOPED_TRACE(seed);
    std::mt19937 rng(seed);
    const size_t count = 2 + rng() % (seed % 5 == 0 ? 60 : 6);
    const Pieces pieces =
        RandomLinePieces(rng, count, seed % 16 == 1 ? 3000 : 1 + seed / 2);
    const auto cut = pieces.begin() + 1 + rng() % (count - 1);
    const Pieces front(pieces.begin(), cut);
    const Pieces back(cut, pieces.end());
    const MergeLimits limits{.threads = 1 + static_cast<int>(seed % 3)};
    const LineRows sorted = SortLinesOf(pieces);
    for (const Isa isa : AvailableIsas()) {
      UseIsa(isa);
      for (const std::optional<LineRows>& merged :
           {MergeBwt(SortLinesOf(front), SortLinesOf(back), Joined(pieces),
                     Side::kAfter, limits),
            MergeBwt(SortLinesOf(back), SortLinesOf(front), Joined(pieces),
                     Side::kBefore, limits)}) {
        ASSERT_TRUE(merged && SameRows(*merged, sorted));
      }
    }
  }
}

TEST(MergeBwt, StartsWalksAtLinesHoweverOftenTheyRepeat) {
  std::string text;
  for (int i = 0; i < 4000; ++i) text += "same\n";
  const std::optional<LineRows> merged =
      MergeBwt(SortLinesOf({text}), SortLinesOf({text}), text + text,
               Side::kAfter, {.longest_walk = 200});
  ASSERT_TRUE(merged && SameRows(*merged, SortLinesOf({text, text})));
}

TEST(KeepPieces, GivesTheRowsThatSortingLinesGives) {
  for (int seed = 0; seed < Rounds(400); ++seed) {
    SCOPED_TRACE(seed);
    std::mt19937 rng(seed);
    const Pieces pieces =
        RandomLinePieces(rng, 1 + rng() % 20, 1 + rng() % 300);
    std::vector<uint32_t> kept;
    Pieces expected;
    for (uint32_t i = 0; i < pieces.size(); ++i) {
      if (rng() % 3 == 0) continue;
      kept.push_back(i);
      expected.push_back(pieces[i]);
    }
    if (kept.empty()) continue;
    ASSERT_TRUE(SameRows(KeepPieces(SortLinesOf(pieces), Joined(pieces), kept),
                         SortLinesOf(expected)));
  }
}

TEST(SplitBwt, GivesTheRowsThatSortingGivesAtAnyStride) {
  for (int seed = 0; seed < Rounds(500); ++seed) {
    SCOPED_TRACE(seed);
    std::mt19937 rng(seed);
    const Pieces pieces = RandomPieces(rng, 1 + rng() % 40, 1 + rng() % 150);
    const size_t most = 1 + rng() % 4;
    const bool drops = rng() % 2 == 0;
    std::vector<uint32_t> shares;
    std::vector<Pieces> expected;
    for (const std::string& piece : pieces) {
      if (drops && rng() % 3 == 0) {
        shares.push_back(kDropPiece);
        continue;
      }
      shares.push_back(rng() % std::min(most, expected.size() + 1));
      if (shares.back() == expected.size()) expected.emplace_back();
      expected[shares.back()].push_back(piece);
    }
    const uint32_t shift = rng() % 7;
    ASSERT_OK_AND_ASSIGN(
        const std::vector<BwtAndText> results,
        SplitBwt(SortPieces(pieces, rng() % 7), shares, shift));
    ASSERT_EQ(results.size(), expected.size());
    for (size_t i = 0; i < results.size(); ++i) {
      ASSERT_TRUE(SameRows(results[i].rows, SortPieces(expected[i], shift)));
      ASSERT_EQ(std::string(results[i].text.begin(), results[i].text.end()),
                Joined(expected[i]));
    }
  }
}

TEST(SplitBwt, RefusesForgedRowsOrGivesATrueTrie) {
  int refusals = 0;
  for (int seed = 0; seed < Rounds(2000); ++seed) {
    SCOPED_TRACE(seed);
    std::mt19937 rng(seed);
    Rows rows = SortPieces(RandomPieces(rng, 3, 12), 2);
    const size_t size = rows.bytes.size();
    if (rng() % 2 == 0) {
      const size_t row = rng() % size;
      std::swap(rows.bytes[row], rows.bytes[rng() % size]);
    } else {
      const size_t sample = rng() % rows.samples.rows.size();
      rows.samples.rows[sample] = rng() % (size + 2);
    }
    const std::vector<uint32_t> shares = {0, seed % 2 ? kDropPiece : 0, 0};
    const auto results = SplitBwt(std::move(rows), shares, 1);
    if (!results.ok()) {
      ASSERT_TRUE(absl::IsDataLoss(results.status()));
      ++refusals;
      continue;
    }
    const BwtAndText& result = results->front();
    Pieces decoded;
    const char* text = result.text.data();
    for (const uint32_t length : result.rows.lengths) {
      decoded.emplace_back(std::exchange(text, text + length), length);
    }
    ASSERT_TRUE(SameRows(result.rows, SortPieces(decoded, 1)));
  }
  EXPECT_GT(refusals, Rounds(500));
}

}  // namespace
}  // namespace tally::test
