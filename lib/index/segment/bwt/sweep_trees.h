// The pages' wavelet trees as a sweep uses them: linked both ways, with each
// node expanded to plain bits once it proves busy.

#pragma once

#include <array>
#include <atomic>
#include <cstdint>
#include <memory>
#include <vector>

#include "format/page.h"
#include "lib/index/segment/bwt/plain_bits.h"
#include "lib/index/segment/lazy.h"
#include "lib/support/base/buffer.h"

namespace tally {

// A page's nodes lie in one array, each before its children.
struct alignas(32) SweepNode {
  // Null while it is coded.
  std::atomic<const RankBlock*> blocks = nullptr;
  uint32_t rows = 0;
  uint32_t ones = 0;
  std::atomic<uint32_t> decoded_bits = 0;
  // How many nodes on a child lies, or else minus the symbol of its leaf.
  std::array<int16_t, 2> children{};
  // Twice how many nodes back its parent lies, plus the bit that leads here.
  uint16_t parent = 0;  // 0 for the root.
  uint16_t page = 0;
  uint8_t number = 0;
  std::atomic<bool> claimed = false;  // By a thread that will expand it.
  PlainBits::Shifts shifts{};

  uint32_t count(uint32_t bit) const {
    return ones + ((rows - 2 * ones) & (bit - 1));
  }
};

struct SweepTree {
  // `coded` must outlive it.
  static SweepTree Of(const format::Page& coded, uint32_t page);

  static constexpr uint16_t kAbsent = UINT16_MAX;

  const format::Page* coded = nullptr;
  std::unique_ptr<SweepNode[]> nodes;  // Null in a page of one symbol.
  // By byte: twice the node above its leaf, plus the bit that leads to it.
  std::array<uint16_t, format::kSymbols> leaves;
};

// Thread-safe.
class SweepTrees {
 public:
  // Expands a node once decoding its blocks has cost what expanding it
  // does, as long as `most_bytes` last.
  SweepTrees(uint32_t pages, uint64_t most_bytes)
      : most_blocks_(most_bytes / sizeof(RankBlock)), trees_(pages) {}

  // Keeps the tree, so `coded` must be cached.
  const SweepTree& Get(const format::Page& coded, uint32_t page);

  void NoteDecoded(const format::Page& coded, SweepNode& node, uint32_t bits);

 private:
  const uint64_t most_blocks_;
  std::vector<Lazy<SweepTree>> trees_;
  Lazy<Buffer<RankBlock>> room_;
  std::atomic<uint64_t> used_blocks_ = 0;
};

}  // namespace tally
