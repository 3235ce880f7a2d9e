// Walks a node's entries in place. They have one width, so reading each does
// not wait for the one before, and a page needs no table of its blocks.

#pragma once

#include <algorithm>
#include <cstdint>

#include "format/page.h"
#include "format/page_codes.h"
#include "format/page_fields.h"

namespace tally::format {

// Ways to measure a stretch of a node's bits.
struct ByBits {
  static uint32_t Of(Pair totals) { return totals.zeros + totals.ones; }
};
struct ByZeros {
  static uint32_t Of(Pair totals) { return totals.zeros; }
};
struct ByOnes {
  static uint32_t Of(Pair totals) { return totals.ones; }
};

// Stands on one block of a node, at first the first. Totals count the node's
// leading zero. Forged entries give wrong totals, but never a place outside the
// node.
class Page::Blocks {
 public:
  Blocks() = default;
  [[gnu::always_inline]] Blocks(const Page& page, const Node& node)
      : data_(page.data_),
        shape_(node.entry),
        node_totals_{node.rows + 1 - node.ones, node.ones},
        entry_(page.tree_bits_ + node.entries_begin),
        last_entry_(page.tree_bits_ + node.blocks_begin - kCodeIndexBits),
        end_(page.tree_bits_ + node.blocks_begin),
        node_end_(page.tree_bits_ + node.blocks_end) {
    ReadEntry();
  }

  // Starts to fetch what a walk over the node's entries reads.
  [[gnu::always_inline]] static void PrefetchEntries(const Page& page,
                                                     const Node& node) {
    PrefetchBits(page.data_, page.tree_bits_ + node.entries_begin,
                 page.tree_bits_ + node.blocks_begin);
  }

  // False, without moving, on the last block.
  [[gnu::always_inline]] bool Next() {
    if (entry_ == last_entry_) return false;
    entry_ += EntryBits(shape_);
    ReadEntry();
    return true;
  }

  // Moves on to the first block that ends after `target`, or the last, and
  // starts to fetch it. `By` measures totals.
  template <typename By>
  [[gnu::always_inline]] void Seek(uint32_t target) {
    while (By::Of(after_) <= target && Next()) {
    }
    PrefetchBits(data_, std::min(begin_, node_end_), std::min(end_, node_end_));
  }

  // The node's totals at the two ends of the block.
  Pair before() const { return before_; }
  Pair after() const { return after_; }
  Pair node_totals() const { return node_totals_; }

  // Whether the block lies within the node and holds a zero, given that the
  // earlier ones did.
  bool fits() const {
    return end_ <= node_end_ && before_.zeros < after_.zeros &&
           after_.zeros <= node_totals_.zeros &&
           after_.ones <= node_totals_.ones;
  }

  // Every pair of the block but the last, which is what the totals leave.
  [[gnu::always_inline]] PairReader Open() const {
    const uint32_t end = std::min(end_, node_end_);
    const uint32_t begin = std::min(begin_, end);
    return {data_, begin, end,
            static_cast<uint32_t>(
                LowBits(PeekBits(data_, entry_), kCodeIndexBits))};
  }

 private:
  // Three cache lines cover most blocks, and most nodes' entries. GCC drops
  // calls to a function that only prefetches, unless it is inlined first.
  [[gnu::always_inline]] static void PrefetchBits(const char* data,
                                                  uint32_t begin,
                                                  uint32_t end) {
    __builtin_prefetch(data + begin / 8);
    __builtin_prefetch(data + (begin + end) / 16);
    __builtin_prefetch(data + end / 8);
  }

  [[gnu::always_inline]] void ReadEntry() {
    before_ = after_;
    begin_ = end_;
    if (entry_ == last_entry_) {
      after_ = node_totals_;
      end_ = node_end_;
      return;
    }
    const uint32_t size_at = entry_ + kCodeIndexBits;
    const uint64_t totals = PeekBits(data_, size_at + shape_.size_bits);
    end_ += LowBits(PeekBits(data_, size_at), shape_.size_bits);
    after_.zeros += LowBits(totals, shape_.zeros_bits);
    after_.ones += LowBits(totals >> shape_.zeros_bits, shape_.ones_bits);
  }

  const char* data_ = nullptr;
  EntryShape shape_;
  Pair node_totals_;
  Pair before_;
  Pair after_;
  // Bit positions in the payload.
  uint32_t entry_ = 0;
  uint32_t last_entry_ = 0;
  uint32_t begin_ = 0;
  uint32_t end_ = 0;
  uint32_t node_end_ = 0;
};

}  // namespace tally::format
