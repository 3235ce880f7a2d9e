// Rank and select on a page's coded blocks.
//
// Forged blocks can make any count wrap round. That is harmless: a count only
// steers a search among one node's blocks, and results are clamped.

#include <algorithm>

#include "format/page.h"
#include "format/page_codes.h"
#include "format/page_kernels.h"

namespace tally::format {
namespace {

// Ways to measure a stretch of a node's bits.
struct ByBits {
  static uint32_t Of(uint32_t zeros, uint32_t ones) { return zeros + ones; }
};
struct ByZeros {
  static uint32_t Of(uint32_t zeros, uint32_t /*ones*/) { return zeros; }
};
struct ByOnes {
  static uint32_t Of(uint32_t /*zeros*/, uint32_t ones) { return ones; }
};

}  // namespace

// Stands on one pair of a node. Its own counts include the node's leading zero;
// those of its public methods do not.
class Page::Cursor {
 public:
  [[gnu::always_inline]] Cursor(const Page& page, const Node& node)
      : page_(page), node_(node) {}

  struct Bit {
    bool value;
    uint32_t ones_before;
  };

  [[gnu::always_inline]] Bit At(uint32_t row) {
    Enter<ByBits>(row + 1);
    return Advance(row + 1);
  }

  // The ones before each end of `rows`.
  [[gnu::always_inline]] RankRange Ones(RankRange rows) {
    const uint32_t begin = At(rows.begin).ones_before;
    if (rows.end + 1 >= block_[1].zeros_before + block_[1].ones_before) {
      if (rows.end == node_.rows) return {begin, node_.ones};
      Enter<ByBits>(rows.end + 1);
    }
    return {begin, Advance(rows.end + 1).ones_before};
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
  // Stands before the last block that starts at or before `target`.
  template <typename By>
  [[gnu::always_inline]] void Enter(uint32_t target) {
    block_ = &page_.blocks_[node_.first_block];
    for (uint32_t count = node_.block_count; count > 1; count -= count / 2) {
      const Block& middle = block_[count / 2];
      const bool passed =
          By::Of(middle.zeros_before, middle.ones_before) <= target;
      block_ += (count / 2) & (0 - uint32_t{passed});
    }
    in_ = PairReader(page_.data_, page_.directory_bits_ + block_->position,
                     page_.directory_bits_ + block_[1].position, block_->code);
    after_ = {block_->zeros_before, block_->ones_before};
    ones_ = 0;
  }

  // Moves to the first pair that ends after `target`, or the block's last.
  template <typename By>
  [[gnu::always_inline]] void Scan(uint32_t target) {
    while (By::Of(after_.zeros, after_.ones) <= target) {
      if (!in_.more()) {
        ones_ = block_[1].ones_before - after_.ones;
        after_ = {block_[1].zeros_before, block_[1].ones_before};
        return;
      }
      const Pair pair = in_.Next();
      ones_ = pair.ones;
      after_ = {after_.zeros + pair.zeros, after_.ones + pair.ones};
    }
  }

  [[gnu::always_inline]] Bit Advance(uint32_t target) {
    Scan<ByBits>(target);
    const uint32_t to_end = after_.zeros + after_.ones - target;
    return {to_end <= ones_, after_.ones - std::min(to_end, ones_)};
  }

  const Page& page_;
  const Node& node_;
  const Block* block_ = nullptr;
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

SymbolRank Page::At(uint32_t row) const {
  return WithActiveIsa([this, row]() mutable -> SymbolRank {
    Branch branch = root_;
    while (!branch.is_leaf()) {
      const Node& node = nodes_[branch.node()];
      const Cursor::Bit bit = Cursor(*this, node).At(row);
      const uint32_t ranks[] = {row - bit.ones_before, bit.ones_before};
      row = ranks[bit.value];
      branch = node.children[bit.value];
    }
    return {branch.symbol(), std::min(row, rows_)};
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
      range = ChildRange(range, Cursor(*this, node).Ones(range), bit);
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
  const RankRange ones =
      WithActiveIsa([&] { return Cursor(*this, node).Ones(range); });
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
    while (depth > 0) {
      const Node& node = *path[--depth];
      rank = Cursor(*this, node).Select(BitOf(symbol, node), rank);
    }
    return std::min(rank, rows_);
  });
}

}  // namespace tally::format
