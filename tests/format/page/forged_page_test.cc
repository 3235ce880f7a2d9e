// Payloads that no encoder wrote. ASan sees any access out of bounds.

#include <gtest/gtest.h>

#include <random>
#include <string>

#include "format/bits.h"
#include "format/cpu.h"
#include "format/page.h"
#include "format/page_fields.h"
#include "tests/common/rounds.h"
#include "tests/common/status.h"
#include "tests/format/page/coded_page.h"

namespace tally::format {
namespace {

void CheckAnswersAreBounded(const Page& page, std::mt19937& random) {
  for (int i = 0; i < 4; ++i) {
    const uint32_t row = random() % page.rows();
    const uint32_t end = row + random() % (page.rows() - row + 1);
    const SymbolRank found = page.At(row);
    ASSERT_LT(found.symbol, kSymbols);
    ASSERT_LE(found.rank, page.rows());
    ASSERT_LE(page.Select(found.symbol, found.rank), page.rows());
    std::vector<SymbolRanks> all = {{0, page.Rank(found.symbol, row, end)}};
    page.Ranks(row, end, all);
    for (const SymbolRanks& one : all) {
      ASSERT_LE(one.ranks.begin, one.ranks.end);
      ASSERT_LE(one.ranks.end, page.rows());
    }
  }
}

// Whatever decodes is a page like any other.
void CheckAnswersAgree(const Page& page, const Symbols& symbols) {
  SymbolCounts ranks{};
  for (uint32_t row = 0; row < page.rows(); ++row) {
    const SymbolRank expected = {symbols[row], ranks[symbols[row]]++};
    if (row % 29 != 0) continue;
    ASSERT_EQ(page.At(row), expected);
    ASSERT_EQ(page.Select(expected.symbol, expected.rank), row);
  }
}

// Every set of instructions must come to the same verdict.
void CheckForgery(std::string_view payload, uint32_t rows,
                  std::mt19937& random) {
  const CodedPage coded(payload, rows);
  const absl::StatusOr<Page> page = coded.Parse();
  if (!page.ok()) {
    ASSERT_TRUE(absl::IsDataLoss(page.status()));
    return;
  }
  const absl::StatusOr<Symbols> symbols = DecodeSymbols(*page);
  ASSERT_TRUE(symbols.ok() || absl::IsDataLoss(symbols.status()));
  ForEachIsa([&] {
    CheckAnswersAreBounded(*page, random);
    ASSERT_TRUE(DecodeSymbols(*page) == symbols);
  });
  if (symbols.ok()) CheckAnswersAgree(*page, *symbols);
}

TEST(ForgedPageTest, EveryBitFlipped) {
  for (int seed = 0; seed < test::Rounds(6); ++seed) {
    std::mt19937 random(seed);
    const Symbols symbols = RandomSymbols(random, 60);
    const std::string good = FirstPayload(symbols, 1 << seed % 6);
    for (size_t bit = 0; bit < good.size() * 8; ++bit) {
      std::string bad = good;
      bad[bit / 8] ^= 1 << bit % 8;
      CheckForgery(bad, symbols.size(), random);
      ASSERT_FALSE(HasFailure()) << "seed " << seed << ", bit " << bit;
    }
  }
}

TEST(ForgedPageTest, BurstsOfNoiseAndWrongRowCounts) {
  for (int seed = 0; seed < test::Rounds(100); ++seed) {
    std::mt19937 random(seed);
    const Symbols symbols = RandomSymbols(random, 300);
    std::string payload = FirstPayload(symbols, 1 << seed % 8);
    CheckForgery(payload, symbols.size() + random() % 5 - 2, random);
    const uint32_t set = seed % 3 == 0 ? 0xff : 0;
    for (size_t i = random() % payload.size(); i < payload.size(); ++i) {
      payload[i] = random() | set;
    }
    CheckForgery(payload, symbols.size(), random);
    ASSERT_FALSE(HasFailure()) << "seed " << seed;
  }
}

TEST(ForgedPageTest, RefusesEveryOtherSize) {
  const Symbols symbols = {'b', 'a', 'n', 'a', 'n', 'a', kEndMarker};
  const std::string good = FirstPayload(symbols, 1);
  const std::string longer = good + '\0';
  for (size_t size = 0; size <= longer.size(); ++size) {
    EXPECT_EQ(CodedPage(longer.substr(0, size), symbols.size()).Parse().ok(),
              size == good.size());
  }
}

TEST(ForgedPageTest, RefusesNoRowsAndTooMany) {
  const std::string payload = FirstPayload({'a'}, 1);
  EXPECT_FALSE(CodedPage(payload, 0).Parse().ok());
  EXPECT_OK(CodedPage(payload, kMaxPageRows).Parse());
  EXPECT_FALSE(CodedPage(payload, kMaxPageRows + 1).Parse().ok());
}

// Each node parts one row from the rest. The leaves are the bytes from 1 on,
// `step` apart.
std::string ChainPayload(uint32_t rows, uint32_t nodes, uint32_t step) {
  BitBuffer out;
  PutNumber(nodes, kNodeCountOrder, out);
  out.Put(1, 1);
  for (uint32_t i = 0; i < nodes; ++i) {
    out.Put(1, 1);
    out.Put(1, NodeOnesBits(rows - i));
    PutNumber(0, 0, out);
    PutNumber(0, NodeSizeOrder(1, 0), out);
  }
  for (uint32_t i = 0; i <= nodes; ++i) out.Put((1 + i * step) << 1, 9);
  for (uint32_t i = 0; i < nodes; ++i) out.Put(0, kCodeIndexBits);
  return std::string(out.bytes());
}

TEST(ForgedPageTest, RefusesATreeThatWouldExpandTooFar) {
  EXPECT_OK(CodedPage(ChainPayload(9999, kMaxMeanDepth, 1), 9999).Parse());
  EXPECT_FALSE(
      CodedPage(ChainPayload(9999, kMaxMeanDepth + 1, 1), 9999).Parse().ok());
}

TEST(ForgedPageTest, RefusesASymbolWithTwoLeaves) {
  EXPECT_FALSE(CodedPage(ChainPayload(9999, 1, 0), 9999).Parse().ok());
}

}  // namespace
}  // namespace tally::format
