// Decoding by moves, which takes text with long runs.

#include <gtest/gtest.h>

#include <algorithm>
#include <numeric>
#include <variant>

#include "format/segment_head.h"
#include "lib/index/segment/body.h"
#include "lib/index/segment/bwt/lf_mapping.h"
#include "lib/index/segment/bwt/runs.h"
#include "lib/index/segment/encode.h"
#include "lib/support/io/memory_records.h"
#include "tests/common/naive_rows.h"
#include "tests/common/rounds.h"
#include "tests/common/status.h"
#include "tests/index/segment/segments.h"

namespace tally::test {
namespace {

// Like a log: a few kinds of line, each with a field that varies.
Strings RepetitivePieces(std::mt19937& random, size_t lines) {
  const std::string alphabet("abcdefg\0\xff", 9);
  Strings kinds(1 + random() % 3);
  for (std::string& kind : kinds) {
    kind = RandomString(random, 30 + random() % 60, alphabet);
  }
  Strings pieces(1 + random() % 4);
  for (size_t i = 0; i < lines; ++i) {
    std::string line = kinds[random() % kinds.size()];
    line[line.size() / 2] = "xyz\n"[random() % 4];
    pieces[i % pieces.size()] += line + '\n';
  }
  for (std::string& piece : pieces) {
    if (random() % 2 == 0) piece.resize(piece.size() - random() % 30);
  }
  return pieces;
}

Layout LayoutForLongRuns(std::mt19937& random) {
  return {.page_runs = 20U << random() % 8,
          .stride_shift = static_cast<uint32_t>(2 + random() % 8),
          .window_shift = static_cast<uint32_t>(random() % 5)};
}

// The most bytes that a move spells, or 0 if `body` is decoded by links.
uint32_t LongestMove(const std::string& body) {
  const SegmentBody opened = BodyOf(body);
  const Pages pages = Pages::Open(opened).value();
  const LfMapping mapping = DecodeLfMapping(pages, 1).value();
  const auto* const moves = std::get_if<MoveTable>(&mapping);
  uint32_t longest = 0;
  for (uint32_t row = 0; moves != nullptr && row < pages.row_count(); ++row) {
    longest = std::max<uint32_t>(longest, moves->Find(row)->size);
  }
  return longest;
}

void ExpectSpells(const std::string& body, const Strings& pieces, int threads) {
  ASSERT_OK_AND_ASSIGN(
      const Texts texts,
      OpenBody(body)->ReadAll({DecodeStrategy::kDecoded, threads}));
  EXPECT_TRUE(std::ranges::equal(texts.views, pieces));
}

TEST(SegmentMoves, SpellRepetitiveText) {
  for (int seed = 0; seed < Rounds(20) && !HasFailure(); ++seed) {
    SCOPED_TRACE(seed);
    std::mt19937 random(seed);
    const Strings pieces = RepetitivePieces(random, 300);
    const Layout layout = LayoutForLongRuns(random);
    for (const std::string& body :
         {TrieBody(pieces, layout), LineTrieBody(pieces, layout)}) {
      EXPECT_GT(LongestMove(body), Move::kMostInlineBytes);
      ExpectSpells(body, pieces, 1);
    }
  }
}

TEST(SegmentMoves, GiveTheSameOnManyThreads) {
  std::mt19937 random(1);
  const Strings pieces = RepetitivePieces(random, 6000);
  for (const std::string& body : {TrieBody(pieces, {.page_runs = 50}),
                                  LineTrieBody(pieces, {.page_runs = 50})}) {
    EXPECT_GT(LongestMove(body), Move::kMostBytes - 8);
    ExpectSpells(body, pieces, 3);
  }
}

TEST(SegmentMoves, SpellEmptyLinesAndOneByte) {
  for (const char byte : {'\n', '\0'}) {
    const Strings pieces = {std::string(3000, byte), std::string(1, byte)};
    for (const std::string& body :
         {TrieBody(pieces, {}), LineTrieBody(pieces, {})}) {
      EXPECT_GT(LongestMove(body), 0U);
      ExpectSpells(body, pieces, 1);
    }
  }
}

TEST(SegmentMoves, LeaveShortRunsToLinks) {
  std::mt19937 random(1);
  EXPECT_EQ(LongestMove(LineTrieBody({RandomString(random, 3000, "ab\n")}, {})),
            0U);
}

TEST(SegmentMoves, AreNotBuiltIfTooLarge) {
  Buffer<BwtRun> runs(100);
  for (uint32_t row = 0; row < runs.size(); ++row)
    runs[row] = {row + 1, 0, 'a'};
  EXPECT_FALSE(MoveTable::Build(std::move(runs), 1).value().has_value());
}

// Reads each piece but its first byte. No hash covers that, so only the walks'
// own checks can fail. They must fail when those of the walks by single steps
// do.
bool PassesAsSingleStepsDo(const std::string& body, const Strings& pieces) {
  std::vector<Slice> slices;
  for (uint32_t i = 0; i < pieces.size(); ++i) {
    slices.push_back({i, 1, static_cast<uint32_t>(pieces[i].size() - 1)});
  }
  EXPECT_GT(LongestMove(body), 0U);
  const auto segment = OpenBody(body);
  const auto moved = segment->Read(slices, {DecodeStrategy::kDecoded});
  const auto stepped = segment->Read(slices, {DecodeStrategy::kExpanded});
  EXPECT_EQ(moved.status().code(), stepped.status().code());
  EXPECT_TRUE(!moved.ok() || !stepped.ok() || moved->views == stepped->views);
  return moved.ok();
}

// Exchanging two rows' bytes keeps every count, and splits or joins cycles.
TEST(SegmentMoves, NoticeWrongCyclesAndSamples) {
  int refused = 0;
  for (int seed = 0; seed < Rounds(40) && !HasFailure(); ++seed) {
    SCOPED_TRACE(seed);
    std::mt19937 random(seed);
    const Strings pieces = RepetitivePieces(random, 150);
    const Layout layout = LayoutForLongRuns(random);
    const auto exchange = [&](auto& values) {
      const size_t first = random() % values.size();
      std::swap(values[first], values[random() % values.size()]);
    };
    Rows rows = SortPieces(pieces, layout.stride_shift);
    seed % 2 == 0 ? exchange(rows.bytes) : exchange(rows.samples.rows);
    for (const uint32_t row : rows.EndRows()) rows.bytes[row] = 0;
    const std::string body =
        EncodeRows(std::move(rows), PiecesOf(pieces), "", layout);
    refused += !PassesAsSingleStepsDo(body, pieces);
  }
  EXPECT_GT(refused, Rounds(10));
}

TEST(SegmentMoves, NoticeWrongCyclesInALineTrie) {
  int refused = 0;
  for (int seed = 0; seed < Rounds(40) && !HasFailure(); ++seed) {
    SCOPED_TRACE(seed);
    std::mt19937 random(seed);
    const Strings pieces = RepetitivePieces(random, 150);
    const Layout layout = LayoutForLongRuns(random);
    LineRows rows =
        OpenBody(LineTrieBody(pieces, layout))->DecodeLineRows().value();
    const uint32_t first = seed % 4 == 0 && !rows.end_rows.empty()
                               ? rows.end_rows[0]
                               : random() % rows.bytes.size();
    const uint32_t second = random() % rows.bytes.size();
    std::swap(rows.bytes[first], rows.bytes[second]);
    for (uint32_t& row : rows.end_rows) {
      row = row == first ? second : row == second ? first : row;
    }
    std::ranges::sort(rows.end_rows);
    const LineSurvey survey = LineSurvey::Of(
        std::accumulate(pieces.begin(), pieces.end(), std::string()),
        PiecesOf(pieces), layout.window_shift);
    refused += !PassesAsSingleStepsDo(
        EncodeLineRows(std::move(rows), survey, PiecesOf(pieces), "", layout),
        pieces);
  }
  EXPECT_GT(refused, Rounds(10));
}

}  // namespace
}  // namespace tally::test
