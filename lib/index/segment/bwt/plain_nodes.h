// Wavelet tree nodes that are expanded to plain bit vectors as they prove busy.

#pragma once

#include <atomic>
#include <cstdint>
#include <memory>
#include <span>
#include <vector>

#include "format/page.h"
#include "lib/index/segment/bwt/rank_block.h"
#include "lib/index/segment/lazy.h"
#include "lib/support/base/buffer.h"

namespace tally {

// One node's bits, with the same calls as a coded node has in format::Page.
// Both return false if a row lies outside the node.
class PlainNode {
 public:
  static size_t BlocksFor(uint32_t rows);

  // `room` has BlocksFor(its rows). False if the node is forged.
  bool Expand(const format::Page& page, uint32_t node, RankBlock* room);

  bool SplitRows(std::span<format::TaggedRow> rows, format::TaggedRow* scratch,
                 uint32_t& zeros) const;
  // Starts to fetch the first probes of MergeRows' searches.
  void PrefetchCounts() const;
  // Overwrites `zeros` and `ones`.
  bool MergeRows(std::span<format::TaggedRow> zeros,
                 std::span<format::TaggedRow> ones,
                 format::TaggedRow* out) const;

 private:
  template <bool kBit>
  bool SelectEach(std::span<format::TaggedRow> ranks,
                  format::TaggedRow* scratch) const;

  const RankBlock* blocks_ = nullptr;
  // A copy of each block's count, packed for binary search.
  const uint32_t* ones_before_ = nullptr;
  uint32_t rows_ = 0;
  uint32_t ones_ = 0;
};

// Expands a node once decoding its blocks has cost `share` of what expanding it
// costs, as long as `most_bytes` last. Thread-safe.
class PlainNodes {
 public:
  class Entry {
   public:
    // Null unless it is expanded.
    const PlainNode* plain() const {
      return ready_.load(std::memory_order_acquire) ? &plain_ : nullptr;
    }

   private:
    friend class PlainNodes;

    PlainNode plain_;
    std::atomic<uint32_t> decoded_bits_ = 0;
    std::atomic<bool> claimed_ = false;
    std::atomic<bool> ready_ = false;
  };

  PlainNodes(uint32_t pages, double share, uint64_t most_bytes)
      : share_(share),
        most_blocks_(most_bytes / sizeof(RankBlock)),
        pages_(pages) {}

  // One entry for each node of a page.
  Entry* EntriesOf(uint32_t number, const format::Page& page);

  void NoteDecoded(const format::Page& page, uint32_t node, uint32_t bits,
                   Entry& entry);

 private:
  const double share_;
  const uint64_t most_blocks_;
  std::vector<Lazy<std::unique_ptr<Entry[]>>> pages_;
  Lazy<Buffer<RankBlock>> room_;
  std::atomic<uint64_t> used_blocks_ = 0;
};

}  // namespace tally
