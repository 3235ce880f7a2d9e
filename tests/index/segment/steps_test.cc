// Each quick way to take a step, against one step at a time through the coded
// pages.

#include <gtest/gtest.h>

#include <algorithm>
#include <optional>
#include <random>
#include <utility>
#include <vector>

#include "lib/index/segment/body.h"
#include "lib/index/segment/bwt/run_table.h"
#include "lib/index/segment/bwt/sweep.h"
#include "tests/common/rounds.h"
#include "tests/index/segment/segments.h"

namespace tally::test {
namespace {

// The row that a step reaches, and the symbol that it passes.
using Stepped = std::pair<uint32_t, format::Symbol>;

class SteppedTrie {
 public:
  SteppedTrie(std::mt19937& random, size_t longest)
      : body_(RandomBody(random, longest)), pages_(Pages::Open(body_).value()) {
    for (uint32_t row = 0; row < pages_.row_count(); ++row) {
      const uint32_t page = pages_.Holding(row);
      const format::SymbolRank found = pages_.Get(page).value()->At(
          row - pages_.directory().first_rows[page]);
      const bool ends = found.symbol == format::kEndMarker;
      steps_.emplace_back(ends ? 0 : pages_.StepBy(page, found)->row,
                          found.symbol);
    }
  }

  const Pages& pages() const { return pages_; }
  const std::vector<Stepped>& steps() const { return steps_; }

 private:
  static SegmentBody RandomBody(std::mt19937& random, size_t longest) {
    Strings pieces = RandomPieces(random, longest);
    // A long run leaves a node's samples far apart.
    if (random() % 2 == 0) pieces.emplace_back(longest, pieces[0][0]);
    const Layout layout = longest > 1000 ? Layout() : RandomLayout(random);
    return BodyOf(random() % 2 == 0 ? TrieBody(pieces, layout)
                                    : LineTrieBody(pieces, layout));
  }

  const SegmentBody body_;
  const Pages pages_;
  std::vector<Stepped> steps_;
};

TEST(SegmentSteps, SweepsAgreeWhetherNodesAreCodedOrPlain) {
  for (int seed = 0; seed < Rounds(40); ++seed) {
    SCOPED_TRACE(seed);
    std::mt19937 random(seed);
    const SteppedTrie trie(random, seed % 8 == 0 ? 9000 : 300);
    const Pages& pages = trie.pages();
    for (const bool plain : {false, true}) {
      SweepTrees trees(pages.count(), plain ? 1 << 22 : 0);
      for (uint32_t page = 0; plain && page < pages.count(); ++page) {
        const format::Page& coded = *pages.Get(page).value();
        const SweepTree& tree = trees.Get(coded, page);
        for (uint32_t node = 0; node < coded.node_count(); ++node) {
          trees.NoteDecoded(coded, tree.nodes[node], 1 << 30);
          ASSERT_NE(tree.nodes[node].blocks, nullptr);
        }
      }
      Sweep sweep(pages, kAnyMemory, trees);
      std::vector<SweptWalk> walks;
      for (uint32_t row = 0; row < pages.row_count(); ++row) {
        if (seed % 3 != 0 || random() % 9 == 0) walks.push_back({row, row});
      }
      const size_t count = walks.size();
      ASSERT_TRUE(sweep.Forward(walks).ok());
      ASSERT_EQ(walks.size(), count);
      for (const SweptWalk walk : walks) {
        ASSERT_EQ(Stepped(walk.row, walk.symbol()),
                  trie.steps()[walk.number()]);
      }
      std::erase_if(walks, [](SweptWalk walk) {
        return walk.symbol() == format::kEndMarker;
      });
      sweep.SortByRow(walks);
      ASSERT_TRUE(sweep.Back(walks).ok());
      EXPECT_TRUE(std::ranges::is_sorted(walks, {}, &SweptWalk::row));
      for (const SweptWalk walk : walks) {
        ASSERT_EQ(Stepped(walk.row, walk.symbol()),
                  Stepped(walk.number(), trie.steps()[walk.number()].second));
      }
    }
  }
}

TEST(SegmentSteps, ATableOfRunsAgreesBothWays) {
  for (int seed = 0; seed < Rounds(60); ++seed) {
    SCOPED_TRACE(seed);
    std::mt19937 random(seed);
    const SteppedTrie trie(random, seed % 20 == 0 ? 3000 : 200);
    const bool with_back = seed % 3 != 1;
    const std::optional<RunTable> runs =
        RunTable::Build(trie.pages(), with_back, kAnyMemory).value();
    ASSERT_TRUE(runs.has_value());
    LaneBatch batch;
    for (uint32_t row = 0; const auto& [next, symbol] : trie.steps()) {
      batch.starting.Add({0, row++});
      ASSERT_TRUE(runs->AdvanceForward(batch).ok());
      const Lane ahead = *batch.arrived.begin();
      batch.arrived.Clear();
      ASSERT_EQ(ahead.branch, symbol);
      if (symbol == format::kEndMarker) continue;
      ASSERT_EQ(ahead.place, next);
      if (!with_back) continue;
      batch.starting.Add(ahead);
      ASSERT_TRUE(runs->AdvanceBack(batch).ok());
      ASSERT_EQ(batch.arrived.begin()->place, row - 1);
      ASSERT_EQ(batch.arrived.begin()->branch, symbol);
      batch.arrived.Clear();
    }
    batch.starting.Add({0, 0});
    EXPECT_TRUE(absl::IsDataLoss(runs->AdvanceBack(batch)));
    EXPECT_FALSE(
        RunTable::Build(trie.pages(), with_back, 0).value().has_value());
  }
}

}  // namespace
}  // namespace tally::test
