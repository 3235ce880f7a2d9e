// Every query against a plain scan.

#include <gtest/gtest.h>

#include <functional>
#include <limits>

#include "format/cpu.h"
#include "lib/support/base/parallel.h"
#include "tests/common/naive_rows.h"
#include "tests/common/rounds.h"
#include "tests/common/status.h"
#include "tests/index/segment/segments.h"

namespace tally::test {
namespace {

struct QueryCase {
  std::mt19937 random;
  Strings pieces;
  Layout layout;
  std::string body;
};

void ForRandomTries(int rounds, const std::function<void(QueryCase&)>& check) {
  const Isa usual = ActiveIsa();
  const std::vector<Isa> isas = AvailableIsas();
  for (int seed = 0; seed < Rounds(rounds); ++seed) {
    SCOPED_TRACE(seed);
    UseIsa(isas[seed % isas.size()]);
    QueryCase c{std::mt19937(seed)};
    c.pieces = RandomPieces(c.random, seed % 16 == 0 ? 2000 : 100);
    c.layout = RandomLayout(c.random);
    c.body = TrieBody(c.pieces, c.layout);
    check(c);
    if (testing::Test::HasFailure()) break;
  }
  UseIsa(usual);
}

Node NodeOfPattern(const Segment& segment, std::string_view pattern) {
  return segment.index()->Descend(segment.index()->Root(), pattern).value();
}

std::vector<ReadOptions> EveryStrategy(int threads) {
  std::vector<ReadOptions> all = {{.threads = threads},
                                  {.threads = threads, .memory = 0}};
  for (const DecodeStrategy strategy : kAllStrategies)
    all.push_back({strategy, threads});
  return all;
}

void CheckHits(const Strings& pieces, const std::string& body,
               const Strings& patterns, Surroundings surroundings,
               int threads = 1) {
  const std::vector<Position> hits = ScanFor(pieces, patterns);
  const std::vector<Excerpt> excerpts =
      ScanForExcerpts(pieces, hits, surroundings);
  for (const ReadOptions options : EveryStrategy(threads)) {
    SCOPED_TRACE(options.strategy ? static_cast<int>(*options.strategy) : -1);
    const auto segment = OpenBody(body);
    std::vector<Node> nodes;
    for (const std::string& pattern : patterns) {
      nodes.push_back(NodeOfPattern(*segment, pattern));
    }
    ASSERT_OK_AND_ASSIGN(const auto located, segment->Locate(nodes, options));
    EXPECT_EQ(located, hits);
    ASSERT_OK_AND_ASSIGN(const auto cut,
                         segment->FindLines(nodes, surroundings, options));
    EXPECT_EQ(cut, excerpts);
  }
}

void CheckSlices(QueryCase& c, const std::string& body) {
  std::vector<Slice> slices(c.random() % 6);
  std::vector<std::string_view> expected;
  for (Slice& slice : slices) {
    slice.piece = c.random() % c.pieces.size();
    const std::string_view piece = c.pieces[slice.piece];
    const bool whole = c.random() % 3 == 0;
    slice.offset = whole ? 0 : c.random() % (piece.size() + 1);
    const size_t rest = piece.size() - slice.offset;
    slice.length = whole ? rest : c.random() % (rest + 1);
    expected.push_back(piece.substr(slice.offset, slice.length));
  }
  for (const ReadOptions options : EveryStrategy(1)) {
    ASSERT_OK_AND_ASSIGN(const Texts texts,
                         OpenBody(body)->Read(slices, options));
    EXPECT_EQ(texts.views, expected);
  }
  const uint64_t memory = c.random() % 300;
  Strings streamed(slices.size());
  ASSERT_OK(OpenBody(body)->Stream(
      slices, {.memory = memory},
      [&](size_t i, const Slice& part, std::string_view text) {
        EXPECT_LE(text.size(), BatchBytesWithin(memory));
        EXPECT_EQ(part.offset, slices[i].offset + streamed[i].size());
        streamed[i] += text;
        return absl::OkStatus();
      }));
  EXPECT_TRUE(std::ranges::equal(streamed, expected));
}

TEST(SegmentQuery, CountsAsAScanDoes) {
  ForRandomTries(300, [](QueryCase& c) {
    const auto segment = OpenBody(c.body);
    for (int i = 0; i < 8; ++i) {
      const std::string pattern = RandomPattern(c.random, c.pieces);
      EXPECT_EQ(NodeOfPattern(*segment, pattern).count(),
                ScanFor(c.pieces, {pattern}).size());
    }
  });
}

TEST(SegmentQuery, ChildrenAreTheChildrenThatAreNotEmpty) {
  ForRandomTries(200, [](QueryCase& c) {
    const auto segment = OpenBody(c.body);
    const Trie& trie = *segment->index();
    const uint32_t begin = c.random() % trie.Root().end;
    const uint32_t rest = trie.Root().end - begin;
    for (const Node node :
         {trie.Root(), Node{0, segment->piece_count()}, Node{begin, begin + 1},
          Node{begin, static_cast<uint32_t>(begin + c.random() % rest)}}) {
      std::vector<Edge> expected;
      for (int byte = 0; byte < 256; ++byte) {
        const Node child = trie.Child(node, byte).value();
        if (!child.empty())
          expected.push_back({static_cast<uint8_t>(byte), child});
      }
      std::vector<Edge> edges(3);
      ASSERT_OK(trie.Children(node, edges));
      EXPECT_EQ(edges, expected);
    }
  });
}

TEST(SegmentQuery, LocatesAndExcerptsAsAScanDoes) {
  ForRandomTries(500, [](QueryCase& c) {
    Strings patterns(1 + c.random() % 2);
    for (std::string& pattern : patterns) {
      pattern = RandomPattern(c.random, c.pieces);
    }
    constexpr uint64_t kLines[] = {
        0, 0, 0, 0, 1, 2, 7, std::numeric_limits<uint64_t>::max()};
    CheckHits(
        c.pieces, c.body, patterns,
        {kLines[c.random() % 8], kLines[c.random() % 8], c.random() % 2 == 0});
  });
}

// The offsets that FindLines may give when it need not be exact.
void ExpectLooseOffsets(const Strings& pieces, std::vector<Excerpt> loose,
                        const std::vector<Excerpt>& exact) {
  ASSERT_EQ(loose.size(), exact.size());
  for (size_t i = loose.size(); i-- > 0;) {
    const uint32_t end = exact[i].offset + exact[i].text.size();
    EXPECT_LE(loose[i].offset, exact[i].offset);
    EXPECT_EQ(loose[i].offset == 0, exact[i].offset == 0);
    if (end == pieces[exact[i].piece].size()) {
      EXPECT_EQ(loose[i].offset, exact[i].offset);
    }
    if (i > 0 && loose[i - 1].piece == loose[i].piece) {
      EXPECT_GT(loose[i].offset,
                loose[i - 1].offset + loose[i - 1].text.size());
    }
    loose[i].offset = exact[i].offset;
  }
  EXPECT_EQ(loose, exact);
}

TEST(SegmentQuery, ALineTrieCountsAndFindsAsAScanDoes) {
  ForRandomTries(500, [](QueryCase& c) {
    const auto segment = OpenBody(LineTrieBody(c.pieces, c.layout));
    Strings patterns;
    std::vector<Node> nodes;
    for (size_t i = c.random() % 2; i < 2; ++i) {
      std::string pattern = RandomPattern(c.random, c.pieces);
      if (pattern.empty()) pattern = "\n";
      pattern.resize(std::min(pattern.find('\n'), pattern.size() - 1) + 1);
      nodes.push_back(NodeOfPattern(*segment, pattern));
      EXPECT_EQ(nodes.back().count(), ScanFor(c.pieces, {pattern}).size());
      patterns.push_back(pattern);
    }
    constexpr uint64_t kLines[] = {0, 0, 0, 0, 1, 2, 7, UINT64_MAX};
    Surroundings around = {kLines[c.random() % 8], kLines[c.random() % 8]};
    const std::vector<Excerpt> expected =
        ScanForExcerpts(c.pieces, ScanFor(c.pieces, patterns), around);
    for (const ReadOptions options : EveryStrategy(1)) {
      EXPECT_EQ(segment->FindLines(nodes, around, options).value(), expected);
    }
    around.exact_offsets = false;
    ExpectLooseOffsets(c.pieces, segment->FindLines(nodes, around).value(),
                       expected);
  });
}

TEST(SegmentQuery, ALineTrieGivesTheSameOnManyThreads) {
  std::mt19937 random(4);
  const Strings pieces = {RandomString(random, 150'001, "aaaabbbccd\n"), "dd",
                          RandomString(random, 3000, "abcd") + "\ndd\n"};
  const auto segment = OpenBody(LineTrieBody(pieces, {.page_runs = 2000}));
  const Node node = NodeOfPattern(*segment, "ddd");
  for (const ReadOptions options : EveryStrategy(3)) {
    EXPECT_TRUE(
        std::ranges::equal(segment->ReadAll(options).value().views, pieces));
    EXPECT_EQ(segment->FindLines({&node, 1}, {1, 1}, options).value(),
              ScanForExcerpts(pieces, ScanFor(pieces, {"ddd"}), {1, 1}));
  }
}

TEST(SegmentQuery, ReadsAnySlices) {
  ForRandomTries(300, [](QueryCase& c) {
    CheckSlices(c, c.body);
    CheckSlices(c, LineTrieBody(c.pieces, c.layout));
    CheckSlices(c, StoredBody(c.pieces, c.layout));
  });
}

TEST(SegmentQuery, GivesBackItsRowsAndVerifies) {
  ForRandomTries(300, [](QueryCase& c) {
    const auto segment = OpenBody(c.body);
    ASSERT_OK_AND_ASSIGN(const Rows rows, segment->DecodeRows());
    EXPECT_TRUE(
        SameRows(rows, SortPieces(c.pieces, rows.samples.stride_shift)));
    for (const uint64_t memory : {kAnyMemory, uint64_t{100}}) {
      EXPECT_OK(Verified(*segment, memory));
      EXPECT_OK(Verified(*OpenBody(LineTrieBody(c.pieces, c.layout)), memory));
      EXPECT_OK(Verified(*OpenBody(StoredBody(c.pieces, c.layout)), memory));
    }
  });
}

// Large enough for threads to start, and for more walks than lanes.
TEST(SegmentQuery, ThreadsGiveTheSameAnswers) {
  std::mt19937 random(1);
  const Strings pieces = {RandomString(random, 60'001, "aaaabbbccd\n"), "dd",
                          RandomString(random, 80'000, "abcd") + "\ndd\n"};
  const std::string body =
      TrieBody(pieces, {.page_runs = 2000, .stride_shift = 8});
  CheckHits(pieces, body, {"ddd"}, {1, 1}, 3);
  for (const ReadOptions options : EveryStrategy(3)) {
    ASSERT_OK_AND_ASSIGN(const Texts texts, OpenBody(body)->ReadAll(options));
    EXPECT_TRUE(std::ranges::equal(texts.views, pieces));
  }
}

TEST(SegmentQuery, ThreadsMayShareASegment) {
  std::mt19937 random(2);
  const Strings pieces = {RandomString(random, 3000, "abc\n")};
  const auto segment = OpenBody(TrieBody(pieces, Layout::Tiny()));
  const std::vector<Position> expected = ScanFor(pieces, {"abca"});
  EXPECT_OK(ParallelFor(12, 4, [&](size_t i) {
    const Node node = NodeOfPattern(*segment, "abca");
    EXPECT_EQ(segment->Locate({&node, 1}, {kAllStrategies[i % 3]}).value(),
              expected);
    return absl::OkStatus();
  }));
}

TEST(SegmentQuery, CountingReadsFewPages) {
  std::mt19937 random(3);
  const auto segment =
      OpenBody(TrieBody({RandomString(random, 5000, "abcd")}, Layout::Tiny()));
  EXPECT_EQ(NodeOfPattern(*segment, "abz").count(), 0);
  EXPECT_GT(NodeOfPattern(*segment, "a").count(), 0);
  EXPECT_EQ(segment->pages_read(), 0);
  EXPECT_GT(NodeOfPattern(*segment, "abcd").count(), 0);
  EXPECT_LE(segment->pages_read(), 6);
}

TEST(SegmentQuery, RefusesWhatIsNotThere) {
  const auto segment = OpenBody(TrieBody({"banana"}, Layout::Tiny()));
  for (const Slice slice : {Slice{1, 0, 1}, Slice{0, 6, 1}, Slice{0, 2, ~0U}}) {
    EXPECT_TRUE(absl::IsDataLoss(segment->Read({&slice, 1}).status()));
  }
  const Node beyond{0, 8};
  EXPECT_TRUE(absl::IsOutOfRange(segment->Locate({&beyond, 1}).status()));
  const auto stored = OpenBody(StoredBody({"banana"}, Layout::Tiny()));
  EXPECT_EQ(stored->index(), nullptr);
  EXPECT_TRUE(absl::IsFailedPrecondition(stored->DecodeRows().status()));
}

}  // namespace
}  // namespace tally::test
