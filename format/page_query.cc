// Rank and select on a page's coded blocks.
//
// Forged blocks can make any count wrap round. That is harmless: a count only
// steers a scan of one node's entries and blocks, and results are clamped.

#include <algorithm>

#include "format/page.h"
#include "format/page_entries.h"
#include "format/page_kernels.h"

namespace tally::format {

// Stands on one pair of a node, and moves only forward. Its own counts include
// the node's leading zero; those of its public methods do not.
class Page::Cursor {
 public:
  [[gnu::always_inline]] explicit Cursor(const Blocks& blocks)
      : blocks_(blocks) {}

  struct Bit {
    bool value;
    uint32_t ones_before;

    // Where `row` goes in the child. Indexing keeps the choice from becoming a
    // branch that no predictor could learn.
    uint32_t RowBelow(uint32_t row) const {
      const uint32_t rows[] = {row - ones_before, ones_before};
      return rows[value];
    }
  };

  // Moves to the block of `row`.
  [[gnu::always_inline]] void Approach(uint32_t row) { Enter<ByBits>(row + 1); }

  // `row` must be in the present block.
  [[gnu::always_inline]] Bit Access(uint32_t row) {
    Scan<ByBits>(row + 1);
    const uint32_t to_end = after_.zeros + after_.ones - (row + 1);
    return {to_end <= ones_, after_.ones - std::min(to_end, ones_)};
  }

  // The ones before each end of `rows`.
  [[gnu::always_inline]] RankRange Ones(RankRange rows) {
    Approach(rows.begin);
    const uint32_t begin = Access(rows.begin).ones_before;
    if (rows.end + 1 >= ByBits::Of(blocks_.after())) {
      const Pair totals = blocks_.node_totals();
      if (rows.end + 1 == ByBits::Of(totals)) return {begin, totals.ones};
      Approach(rows.end);
    }
    return {begin, Access(rows.end).ones_before};
  }

  // The row that holds `bit` and has `rank` such rows before it.
  [[gnu::always_inline]] uint32_t Select(bool bit, uint32_t rank) {
    if (bit) {
      Enter<ByOnes>(rank);
      Scan<ByOnes>(rank);
      return after_.zeros - 1 + rank;
    }
    Enter<ByZeros>(rank + 1);
    Scan<ByZeros>(rank + 1);
    return after_.ones - ones_ + rank;
  }

 private:
  // Stands before the first block that ends after `target`, or the last.
  template <typename By>
  [[gnu::always_inline]] void Enter(uint32_t target) {
    blocks_.Seek<By>(target);
    in_ = blocks_.Open();
    after_ = blocks_.before();
    ones_ = 0;
  }

  // Moves to the first pair that ends after `target`, or the block's last.
  template <typename By>
  [[gnu::always_inline]] void Scan(uint32_t target) {
    while (By::Of(after_) <= target) {
      if (!in_.more()) {
        ones_ = blocks_.after().ones - after_.ones;
        after_ = blocks_.after();
        return;
      }
      const Pair pair = in_.Next();
      ones_ = pair.ones;
      after_ = {after_.zeros + pair.zeros, after_.ones + pair.ones};
    }
  }

  Blocks blocks_;
  PairReader in_;
  Pair after_;         // The node's totals up to the end of the pair.
  uint32_t ones_ = 0;  // In the pair.
};

namespace {

// The part of `rows` that goes to one child.
RankRange ChildRange(RankRange rows, RankRange ones, bool bit) {
  return bit ? ones : RankRange{rows.begin - ones.begin, rows.end - ones.end};
}

RankRange Clamped(RankRange ranks, uint32_t most) {
  const uint32_t end = std::min(ranks.end, most);
  return {std::min(ranks.begin, end), end};
}

}  // namespace

// Their entries can arrive while the node's own block is decoded.
[[gnu::always_inline]] inline void Page::PrefetchChildren(
    const Node& node) const {
  for (const Branch child : node.children) {
    Blocks::PrefetchEntries(*this, nodes_[child.is_leaf() ? 0 : child.node()]);
  }
}

SymbolRank Page::At(uint32_t row) const {
  return WithActiveIsa([this, row]() mutable -> SymbolRank {
    Branch branch = root_;
    while (!branch.is_leaf()) {
      const Node& node = nodes_[branch.node()];
      Blocks::PrefetchEntries(*this, node);
      Cursor cursor({*this, node});
      cursor.Approach(row);
      PrefetchChildren(node);
      const Cursor::Bit bit = cursor.Access(row);
      row = bit.RowBelow(row);
      branch = node.children[bit.value];
    }
    return {branch.symbol(), std::min(row, rows_)};
  });
}

// A descent waits for its node, its entries and its block. Each turn takes it
// past one of those, and asks for the next.
class Page::Descent {
 public:
  [[gnu::always_inline]] void Start(Probe probe, SymbolRank& found) {
    page_ = probe.page;
    row_ = probe.row;
    found_ = &found;
    branch_ = page_->root_;
  }

  // False, with the result stored, at a leaf.
  [[gnu::always_inline]] bool FetchNode() {
    if (branch_.is_leaf()) {
      *found_ = {branch_.symbol(), std::min(row_, page_->rows_)};
      return false;
    }
    node_ = &page_->nodes_[branch_.node()];
    __builtin_prefetch(node_);
    return true;
  }

  [[gnu::always_inline]] void FetchEntries() const {
    Blocks::PrefetchEntries(*page_, *node_);
  }

  [[gnu::always_inline]] void FetchBlock() {
    Blocks blocks(*page_, *node_);
    blocks.Seek<ByBits>(row_ + 1);
    blocks_ = blocks;
  }

  [[gnu::always_inline]] void ReadBlock() {
    Cursor cursor(blocks_);
    cursor.Approach(row_);
    const Cursor::Bit bit = cursor.Access(row_);
    row_ = bit.RowBelow(row_);
    branch_ = node_->children[bit.value];
  }

 private:
  const Page* page_;
  const Node* node_;
  SymbolRank* found_;
  uint32_t row_;
  Branch branch_;
  Blocks blocks_;
};

void Page::AtEach(std::span<const Probe> probes, std::span<SymbolRank> found) {
  WithActiveIsa([&] {
    std::array<Descent, 16> descents;
    for (size_t started = 0, busy = 0; started < probes.size() || busy != 0;) {
      for (; busy < descents.size() && started < probes.size(); ++started) {
        descents[busy++].Start(probes[started], found[started]);
      }
      for (size_t i = busy; i-- > 0;) {
        if (!descents[i].FetchNode()) descents[i] = descents[--busy];
      }
      const std::span active(descents.data(), busy);
      for (Descent& descent : active) descent.FetchEntries();
      for (Descent& descent : active) descent.FetchBlock();
      for (Descent& descent : active) descent.ReadBlock();
    }
  });
}

uint32_t Page::Rank(Symbol symbol, uint32_t row) const {
  return Rank(symbol, row, row).end;
}

RankRange Page::Rank(Symbol symbol, uint32_t begin, uint32_t end) const {
  if (leaf_numbers_[symbol] == 0) return {};
  return WithActiveIsa([&] {
    RankRange range = {begin, end};
    for (Branch branch = root_; !branch.is_leaf();) {
      const Node& node = nodes_[branch.node()];
      const bool bit = BitOf(symbol, node);
      PrefetchChildren(node);
      range = ChildRange(range, Cursor({*this, node}).Ones(range), bit);
      branch = node.children[bit];
    }
    return Clamped(range, rows_);
  });
}

void Page::Ranks(uint32_t begin, uint32_t end,
                 std::vector<SymbolRanks>& out) const {
  RanksBelow(root_, {begin, end}, out);
}

void Page::RanksBelow(Branch branch, RankRange range,
                      std::vector<SymbolRanks>& out) const {
  range = Clamped(range, rows_);
  if (range.begin == range.end) return;
  if (branch.is_leaf()) {
    out.push_back({branch.symbol(), range});
    return;
  }
  const Node& node = nodes_[branch.node()];
  const RankRange ones = WithActiveIsa([&] {
    return Cursor({*this, node}).Ones(range);
  });
  for (const bool bit : {false, true}) {
    RanksBelow(node.children[bit], ChildRange(range, ones, bit), out);
  }
}

uint32_t Page::Select(Symbol symbol, uint32_t rank) const {
  if (leaf_numbers_[symbol] == 0) return rows_;
  std::array<const Node*, kSymbols> path;
  uint32_t depth = 0;
  uint32_t count = rows_;
  for (Branch branch = root_; !branch.is_leaf();) {
    const Node& node = nodes_[branch.node()];
    const bool bit = BitOf(symbol, node);
    path[depth++] = &node;
    count = bit ? node.ones : node.rows - node.ones;
    branch = node.children[bit];
  }
  if (rank >= count) return rows_;
  return WithActiveIsa([&] {
    for (uint32_t i = 0; i < depth; ++i)
      Blocks::PrefetchEntries(*this, *path[i]);
    while (depth > 0) {
      const Node& node = *path[--depth];
      rank = Cursor({*this, node}).Select(BitOf(symbol, node), rank);
    }
    return std::min(rank, rows_);
  });
}

}  // namespace tally::format
