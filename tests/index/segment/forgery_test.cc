// Segments that are wrong although every checksum is right.

#include <gtest/gtest.h>

#include <algorithm>
#include <numeric>

#include "format/limits.h"
#include "format/record.h"
#include "format/segment_head.h"
#include "lib/index/segment/encode.h"
#include "lib/support/io/memory_records.h"
#include "tests/common/naive_rows.h"
#include "tests/common/rounds.h"
#include "tests/common/status.h"
#include "tests/index/segment/segments.h"

namespace tally::test {
namespace {

absl::StatusOr<std::unique_ptr<Segment>> OpenPayloads(const Strings& payloads) {
  std::string body;
  for (const std::string& payload : payloads)
    format::AppendRecord(payload, body);
  return Segment::Open(MemoryRecords(std::move(body)));
}

template <typename T>
void ExpectOkOrDamaged(const T& result) {
  const absl::Status& status = StatusOf(result);
  EXPECT_TRUE(status.ok() || absl::IsDataLoss(status)) << status;
}

void ExerciseForgedTrie(const Segment& segment, std::string_view pattern) {
  const Trie& trie = *segment.index();
  const absl::StatusOr<Node> found = trie.Descend(trie.Root(), pattern);
  ExpectOkOrDamaged(found);
  ExpectOkOrDamaged(trie.of_lines() ? segment.DecodeLineRows().status()
                                    : segment.DecodeRows().status());
  const Node node = found.value_or(trie.Root());
  std::vector<Edge> edges;
  ExpectOkOrDamaged(trie.Children(node, edges));
  for (const DecodeStrategy way : kAllStrategies) {
    if (!trie.of_lines()) ExpectOkOrDamaged(segment.Locate({&node, 1}, {way}));
    ExpectOkOrDamaged(segment.FindLines({&node, 1}, {1, 0}, {way}));
  }
}

// Whole pieces come back right or not at all, and what verifies answers truly.
void ExerciseForgery(const Segment& segment, const Strings& pieces,
                     const std::string& pattern) {
  for (const DecodeStrategy way : kAllStrategies) {
    const absl::StatusOr<Texts> texts = segment.ReadAll({way});
    ExpectOkOrDamaged(texts);
    EXPECT_TRUE(!texts.ok() || std::ranges::equal(texts->views, pieces));
  }
  const absl::Status verified = Verified(segment);
  EXPECT_EQ(Verified(segment, /*memory=*/100).ok(), verified.ok());
  ExpectOkOrDamaged(verified);
  const Trie* const trie = segment.index();
  if (trie == nullptr) return;
  ExerciseForgedTrie(segment, pattern);
  const bool is_node =
      !trie->of_lines() ||
      (!pattern.empty() && pattern.find('\n') >= pattern.size() - 1);
  if (!verified.ok() || !is_node) return;
  ASSERT_OK_AND_ASSIGN(const Node node, trie->Descend(trie->Root(), pattern));
  ASSERT_OK_AND_ASSIGN(
      const auto excerpts,
      segment.FindLines({&node, 1}, {}, {DecodeStrategy::kCoded}));
  EXPECT_EQ(excerpts, ScanForExcerpts(pieces, ScanFor(pieces, {pattern}), {}));
}

TEST(SegmentForgery, MutatedRecordsAreHarmless) {
  for (int seed = 0; seed < Rounds(160) && !HasFailure(); ++seed) {
    SCOPED_TRACE(seed);
    std::mt19937 random(seed);
    const Strings pieces = RandomPieces(random, 40);
    const Layout layout = RandomLayout(random);
    const Strings good =
        PayloadsOf(seed % 8 == 0   ? StoredBody(pieces, layout)
                   : seed % 2 == 0 ? TrieBody(pieces, layout)
                                   : LineTrieBody(pieces, layout));
    for (int round = 0; round < 40; ++round) {
      Strings bad = good;
      // The first few records are the tables.
      std::string& payload =
          bad[random() % (round % 2 == 0 ? bad.size() : 6) % bad.size()];
      if (payload.empty()) continue;
      char& byte = payload[random() % payload.size()];
      byte ^= static_cast<char>(round % 3 == 0 ? random() : 1 << random() % 8);
      const auto segment = OpenPayloads(bad);
      if (segment.ok()) {
        ExerciseForgery(**segment, pieces, RandomPattern(random, pieces));
      } else if (!absl::IsUnimplemented(segment.status())) {
        ExpectOkOrDamaged(segment);
      }
    }
  }
}

// Exchanging two rows' bytes keeps every count, and splits or joins cycles.
TEST(SegmentForgery, WrongCyclesAndSamplesAreHarmless) {
  for (int seed = 0; seed < Rounds(400) && !HasFailure(); ++seed) {
    SCOPED_TRACE(seed);
    std::mt19937 random(seed);
    const Strings pieces = RandomPieces(random, 60);
    const Layout layout = RandomLayout(random);
    Rows rows = SortPieces(pieces, layout.stride_shift);
    const auto exchange = [&](auto& values) {
      const size_t first = random() % values.size();
      std::swap(values[first], values[random() % values.size()]);
    };
    if (seed % 4 < 2) exchange(rows.bytes);
    if (seed % 4 == 2) exchange(rows.samples.rows);
    if (seed % 4 == 3) exchange(rows.samples.newlines);
    for (const uint32_t row : rows.EndRows()) rows.bytes[row] = 0;
    ExerciseForgery(
        *OpenBody(EncodeRows(std::move(rows), PiecesOf(pieces), "", layout)),
        pieces, RandomPattern(random, pieces));
  }
}

TEST(SegmentForgery, WrongCyclesInALineTrieAreHarmless) {
  for (int seed = 0; seed < Rounds(300) && !HasFailure(); ++seed) {
    SCOPED_TRACE(seed);
    std::mt19937 random(seed);
    const Strings pieces = RandomPieces(random, 60);
    const Layout layout = RandomLayout(random);
    LineRows rows =
        OpenBody(LineTrieBody(pieces, layout))->DecodeLineRows().value();
    const uint32_t first = random() % rows.bytes.size();
    const uint32_t second = random() % rows.bytes.size();
    std::swap(rows.bytes[first], rows.bytes[second]);
    for (uint32_t& row : rows.end_rows) {
      row = row == first ? second : row == second ? first : row;
    }
    std::ranges::sort(rows.end_rows);
    const LineSurvey survey = LineSurvey::Of(
        std::accumulate(pieces.begin(), pieces.end(), std::string()),
        PiecesOf(pieces), layout.window_shift);
    ExerciseForgery(*OpenBody(EncodeLineRows(std::move(rows), survey,
                                             PiecesOf(pieces), "", layout)),
                    pieces, RandomPattern(random, pieces));
  }
}

TEST(SegmentForgery, AFewBytesCannotClaimALargeText) {
  for (const std::string& body :
       {TrieBody({"banana"}, {}), LineTrieBody({"banana"}, {}),
        StoredBody({"banana"}, {})}) {
    Strings payloads = PayloadsOf(body);
    ASSERT_OK_AND_ASSIGN(format::SegmentHead head,
                         format::DecodeSegmentHead(payloads[0], body.size()));
    head.byte_counts['a'] = format::kMaxSegmentBytes / 2;
    payloads[0] = format::EncodeSegmentHead(head);
    EXPECT_TRUE(absl::IsDataLoss(OpenPayloads(payloads).status()));
  }
}

TEST(SegmentForgery, AnUnknownCodecIsNewerNotDamaged) {
  Strings payloads = PayloadsOf(TrieBody({"banana"}, {}));
  payloads[0][0] = 3;
  const absl::Status status = OpenPayloads(payloads).status();
  EXPECT_TRUE(absl::IsUnimplemented(status));
  EXPECT_NE(MessageOf(status).find("newer"), std::string_view::npos) << status;
}

TEST(SegmentForgery, VerifyNoticesAnyFlippedByte) {
  const Strings pieces = {"banana\nbandana\n", "cabana"};
  for (const std::string& good :
       {TrieBody(pieces, Layout::Tiny()), LineTrieBody(pieces, Layout::Tiny()),
        StoredBody(pieces, Layout::Tiny())}) {
    for (size_t offset = 0; offset < good.size(); ++offset) {
      std::string bad = good;
      bad[offset] ^= 1;
      const auto segment = Segment::Open(MemoryRecords(bad));
      EXPECT_TRUE(absl::IsDataLoss(segment.ok() ? Verified(**segment)
                                                : segment.status()))
          << offset;
    }
  }
}

}  // namespace
}  // namespace tally::test
