// Pages against a plain scan of their rows.

#include "format/page.h"

#include <gtest/gtest.h>

#include <algorithm>
#include <random>

#include "tests/common/rounds.h"
#include "tests/common/status.h"
#include "tests/format/page/coded_page.h"

namespace tally::format {
namespace {

SymbolCounts CountSymbols(std::span<const Symbol> symbols) {
  SymbolCounts counts{};
  for (const Symbol symbol : symbols) ++counts[symbol];
  return counts;
}

void CheckEveryRow(const Page& page, std::span<const Symbol> symbols) {
  const uint32_t stride = symbols.size() / 2000 + 1;
  SymbolCounts ranks{};
  std::vector<Page::Probe> probes;
  std::vector<SymbolRank> expected;
  for (uint32_t row = 0; row < symbols.size(); ++row) {
    const Symbol symbol = symbols[row];
    const uint32_t rank = ranks[symbol]++;
    if (row % stride != 0 && symbol == symbols[row - 1]) continue;
    ASSERT_EQ(page.At(row), (SymbolRank{symbol, rank})) << "row " << row;
    ASSERT_EQ(page.Rank(symbol, row), rank) << "row " << row;
    ASSERT_EQ(page.Select(symbol, rank), row);
    probes.push_back({&page, row});
    expected.push_back({symbol, rank});
  }
  std::vector<SymbolRank> found(probes.size());
  Page::AtEach(probes, found);
  ASSERT_EQ(found, expected);
  for (Symbol symbol = 0; symbol < kSymbols; ++symbol) {
    ASSERT_EQ(page.Rank(symbol, page.rows()), ranks[symbol]);
    ASSERT_EQ(page.Select(symbol, ranks[symbol]), page.rows());
  }
}

void CheckRange(const Page& page, std::span<const Symbol> symbols,
                uint32_t begin, uint32_t end) {
  const SymbolCounts before = CountSymbols(symbols.first(begin));
  const SymbolCounts after = CountSymbols(symbols.first(end));
  std::vector<SymbolRanks> expected;
  for (Symbol symbol = 0; symbol < kSymbols; ++symbol) {
    const RankRange ranks = {before[symbol], after[symbol]};
    ASSERT_EQ(page.Rank(symbol, begin, end), ranks) << begin << ".." << end;
    if (ranks.begin != ranks.end) expected.push_back({symbol, ranks});
  }
  std::vector<SymbolRanks> found;
  page.Ranks(begin, end, found);
  std::sort(found.begin(), found.end(),
            [](const auto& a, const auto& b) { return a.symbol < b.symbol; });
  ASSERT_EQ(found, expected) << begin << ".." << end;
}

void CheckPage(const EncodedPage& encoded, std::span<const Symbol> symbols,
               std::mt19937& random) {
  ASSERT_EQ(encoded.counts, CountSymbols(symbols));
  const CodedPage coded(encoded.payload, encoded.rows);
  ASSERT_OK_AND_ASSIGN(const Page page, coded.Parse());
  ASSERT_OK_AND_ASSIGN(const Symbols decoded, DecodeSymbols(page));
  ASSERT_TRUE(std::ranges::equal(decoded, symbols));
  CheckEveryRow(page, symbols);
  const uint32_t begin = random() % (page.rows() + 1);
  const uint32_t end = begin + random() % (page.rows() - begin + 1);
  CheckRange(page, symbols, begin, end);
  CheckRange(page, symbols, begin, std::min(begin + 3, page.rows()));
}

// Returns the payloads end to end.
std::string CheckPages(const Symbols& symbols, uint32_t page_runs,
                       uint32_t block_pairs) {
  std::mt19937 random(symbols.size());
  const PlainRows rows(symbols);
  PageEncoder encoder(page_runs, block_pairs);
  std::string payloads;
  for (uint32_t row = 0;
       row < symbols.size() && !testing::Test::HasFailure();) {
    const EncodedPage page = encoder.Encode(rows.bytes, rows.end_rows, row);
    CheckPage(page, std::span(symbols).subspan(row, page.rows), random);
    payloads += page.payload;
    row += page.rows;
  }
  return payloads;
}

void CheckWithEveryIsa(const Symbols& symbols, uint32_t page_runs,
                       uint32_t block_pairs) {
  std::vector<std::string> payloads;
  ForEachIsa([&] {
    payloads.push_back(CheckPages(symbols, page_runs, block_pairs));
    EXPECT_TRUE(payloads.back() == payloads.front());
  });
}

TEST(PageTest, TinyPagesAndBlocks) {
  for (int seed = 0; seed < test::Rounds(100) && !HasFailure(); ++seed) {
    SCOPED_TRACE(seed);
    std::mt19937 random(seed);
    const Symbols symbols = RandomSymbols(random, 1 + random() % 60);
    const uint32_t page_runs = 1 + random() % 40;
    CheckWithEveryIsa(symbols, page_runs, 1 + random() % 4);
  }
}

TEST(PageTest, LargePagesAndBlocks) {
  for (int seed = 0; seed < test::Rounds(20) && !HasFailure(); ++seed) {
    SCOPED_TRACE(seed);
    std::mt19937 random(seed);
    const Symbols symbols = RandomSymbols(random, 1 + random() % 4000);
    CheckWithEveryIsa(symbols, 2500, 1 << random() % 11);
  }
}

TEST(PageTest, EveryLengthOfTail) {
  std::mt19937 random(1);
  Symbols symbols;
  while (symbols.size() < 200 && !HasFailure()) {
    symbols.push_back((kEndMarker - 1 + random() % 4) % kSymbols);
    CheckWithEveryIsa(symbols, 1000, 8);
  }
}

TEST(PageTest, LongRunsOnBothSides) {
  Symbols symbols;
  for (const uint32_t run : {3080, 3081, 1, 32767, 32768, 70000, 2, 1, 5, 3}) {
    const Symbol symbol =
        symbols.empty() || symbols.back() == 'b' ? Symbol{'a'} : Symbol{'b'};
    symbols.insert(symbols.end(), run, symbol);
  }
  CheckWithEveryIsa(symbols, 100, 128);
}

// Every byte meets only 0, which would draw the tree into a chain too deep to
// parse.
TEST(PageTest, TreesStayWithinTheMeanDepth) {
  Symbols symbols;
  for (uint32_t i = 0; i < 40 * 255; ++i) {
    symbols.push_back(1 + i % 255);
    symbols.push_back(0);
  }
  CheckPages(symbols, symbols.size(), 128);
}

TEST(PageTest, BytesThatTakeTurnsShareASubtree) {
  Symbols symbols;
  for (int i = 0; i < 1000; ++i) symbols.insert(symbols.end(), {'a', 'a', 'x'});
  for (int i = 0; i < 1000; ++i) symbols.insert(symbols.end(), {'b', 'b', 'y'});
  const CodedPage coded(FirstPayload(symbols, 128), symbols.size());
  ASSERT_OK_AND_ASSIGN(const Page page, coded.Parse());
  EXPECT_EQ(page.node_ones(page.root().node()), 3000);
}

TEST(PageTest, EndsAtItsRunsOrTheMostRows) {
  std::vector<uint8_t> bytes(kMaxPageRows + 10);
  bytes[2] = 1;
  EXPECT_EQ(PageEncoder(2, 128).Encode(bytes, {}, 0).rows, 3);
  PageEncoder encoder(100, 128);
  EXPECT_EQ(encoder.Encode(bytes, {}, 0).rows, kMaxPageRows);
  const EncodedPage zeros = encoder.Encode(bytes, {}, 5);
  EXPECT_EQ(zeros.rows, kMaxPageRows);
  EXPECT_LE(zeros.payload.size(), 4);
}

}  // namespace
}  // namespace tally::format
