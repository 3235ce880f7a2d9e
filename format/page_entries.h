// Walks a node's entries in place. They have one width, so reading each does
// not wait for the one before, and a page needs only a few samples of them.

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

// Stands on one block of a node. Totals count the node's leading zero. Forged
// entries give wrong totals, but never a place outside the node.
class Page::Blocks {
 public:
  // Where a block is. Positions count bits from the node's first.
  struct Start {
    Pair before;
    uint32_t entry;
    uint32_t begin;
  };

  Blocks() = default;
  [[gnu::always_inline]] Blocks(const Page& page, const Node& node,
                                Start start = {})
      : data_(page.data_),
        shape_(node.entry),
        node_totals_{node.rows + 1 - node.ones, node.ones},
        after_(start.before),
        entry_(page.tree_bits_ + node.entries_begin + start.entry),
        last_entry_(page.tree_bits_ + node.blocks_begin - kCodeIndexBits),
        end_(page.tree_bits_ + node.blocks_begin + start.begin),
        node_end_(page.tree_bits_ + node.blocks_end) {
    ReadEntry();
  }

  [[gnu::always_inline]] Start start(const Page& page, const Node& node) const {
    return {before_, entry_ - page.tree_bits_ - node.entries_begin,
            begin_ - page.tree_bits_ - node.blocks_begin};
  }

  [[gnu::always_inline]] static void PrefetchSamples(const Page& page,
                                                     const Node& node) {
    const BlockSamples& samples = page.samples_[node.samples];
    __builtin_prefetch(&samples.zeros);
    __builtin_prefetch(&samples.entry);
  }

  // The last sampled block that begins by `target`. Starts to fetch its entry.
  template <typename By>
  [[gnu::always_inline]] static Start FindSample(const Page& page,
                                                 const Node& node,
                                                 uint32_t target) {
    const BlockSamples& samples = page.samples_[node.samples];
    uint32_t found = -1;  // The first sample is always counted.
#pragma GCC unroll 1      // So that it is vectorised.
    for (uint32_t i = 0; i < BlockSamples::kCount; ++i) {
      found += By::Of({samples.zeros[i], samples.ones[i]}) <= target;
    }
    const char* const entry =
        page.data_ +
        (page.tree_bits_ + node.entries_begin + samples.entry[found]) / 8;
    __builtin_prefetch(entry);
    __builtin_prefetch(entry + 40);
    return {{samples.zeros[found], samples.ones[found]},
            samples.entry[found],
            samples.begin[found]};
  }

  // Stands at or not far before the block that holds `target`.
  template <typename By>
  [[gnu::always_inline]] static Blocks Near(const Page& page, const Node& node,
                                            uint32_t target) {
    return {page, node, FindSample<By>(page, node, target)};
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
    // Three cache lines cover most blocks.
    const uint32_t end = std::min(end_, node_end_);
    const uint32_t begin = std::min(begin_, end);
    __builtin_prefetch(data_ + begin / 8);
    __builtin_prefetch(data_ + (begin + end) / 16);
    __builtin_prefetch(data_ + end / 8);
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
