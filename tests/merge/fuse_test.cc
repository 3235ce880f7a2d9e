#include "lib/merge/fuse.h"

#include <gtest/gtest.h>

#include <numeric>
#include <random>
#include <string>
#include <vector>

#include "format/cpu.h"
#include "lib/merge/split.h"
#include "tests/support/naive_rows.h"
#include "tests/support/status.h"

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

void ExpectFusesAsSorted(const Pieces& pieces, ptrdiff_t cut, uint32_t shift) {
  const Pieces front(pieces.begin(), pieces.begin() + cut);
  const Pieces back(pieces.begin() + cut, pieces.end());
  const Rows sorted = SortPieces(pieces, shift);
  for (const Isa isa : AvailableIsas()) {
    UseIsa(isa);
    for (const std::optional<Rows>& fused :
         {FuseRows(SortPieces(front, shift), SortPieces(back, shift),
                   Joined(back), Side::kAfter),
          FuseRows(SortPieces(back, shift), SortPieces(front, shift),
                   Joined(front), Side::kBefore)}) {
      ASSERT_TRUE(fused && SameRows(*fused, sorted));
    }
  }
}

TEST(Fuse, GivesTheRowsThatSortingGives) {
  for (unsigned seed = 0; seed < 400; ++seed) {
    SCOPED_TRACE(seed);
    std::mt19937 rng(seed);
    const size_t count = 2 + rng() % (seed % 5 == 0 ? 90 : 6);
    const size_t longest = seed % 16 == 1 ? 9000 : 1 + rng() % 200;
    const Pieces pieces = RandomPieces(rng, count, longest);
    const auto cut = static_cast<ptrdiff_t>(1 + rng() % (count - 1));
    ExpectFusesAsSorted(pieces, cut, rng() % 11);
  }
}

TEST(Fuse, TakesEveryLengthOfHost) {
  std::mt19937 rng(1);
  std::string text(1100, 0);
  for (char& byte : text) byte = static_cast<char>(rng() % 3);
  for (size_t length = 1; length < 1100; ++length) {
    SCOPED_TRACE(length);
    ExpectFusesAsSorted({text.substr(0, length), text.substr(1000)}, 1, 3);
  }
}

TEST(Fuse, StartsWalksInsideAPieceUnlessTheHostHasItToo) {
  std::mt19937 rng(2);
  std::string first(20000, 0);
  std::string second = first;
  for (char& byte : first) byte = static_cast<char>(rng());
  for (char& byte : second) byte = static_cast<char>(rng());
  EXPECT_TRUE(FuseRows(SortPieces({first}, 4), SortPieces({second}, 4), second,
                       Side::kAfter, 200));
  EXPECT_FALSE(FuseRows(SortPieces({first}, 4), SortPieces({first}, 4), first,
                        Side::kAfter, 200));
}

TEST(Split, GivesTheRowsThatSortingGivesAtAnyStride) {
  for (unsigned seed = 0; seed < 500; ++seed) {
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
        const std::vector<SpelledRows> results,
        SplitRows(SortPieces(pieces, rng() % 7), shares, shift));
    ASSERT_EQ(results.size(), expected.size());
    for (size_t i = 0; i < results.size(); ++i) {
      ASSERT_TRUE(SameRows(results[i].rows, SortPieces(expected[i], shift)));
      ASSERT_EQ(std::string(results[i].text.begin(), results[i].text.end()),
                Joined(expected[i]));
    }
  }
}

TEST(Split, RefusesForgedRowsOrGivesATrueTrie) {
  int refusals = 0;
  for (unsigned seed = 0; seed < 2000; ++seed) {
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
    const auto results = SplitRows(std::move(rows), shares, 1);
    if (!results.ok()) {
      ASSERT_TRUE(absl::IsDataLoss(results.status()));
      ++refusals;
      continue;
    }
    const SpelledRows& result = results->front();
    Pieces spelled;
    const char* text = result.text.data();
    for (const uint32_t length : result.rows.lengths) {
      spelled.emplace_back(std::exchange(text, text + length), length);
    }
    ASSERT_TRUE(SameRows(result.rows, SortPieces(spelled, 1)));
  }
  EXPECT_GT(refusals, 500);
}

}  // namespace
}  // namespace tally::test
