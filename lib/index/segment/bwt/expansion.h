// Wavelet trees as plain bit vectors with rank counts, in which one level of a
// step is one read of memory.

#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <vector>

#include "format/page.h"
#include "format/status.h"
#include "lib/index/segment/bwt/lanes.h"
#include "lib/index/segment/bwt/pages.h"
#include "lib/index/segment/bwt/rank_block.h"
#include "lib/support/base/buffer.h"

namespace tally {

// Immutable. The bits of all the nodes of all its pages form one sequence, and
// a lane's place is an index in it. Ones are counted from the start of a page.
class Expansion {
 public:
  // Expands the pages that are `wanted`, as far as `memory` holds their bits.
  static absl::StatusOr<Expansion> Of(const Pages& pages,
                                      const std::vector<bool>& wanted,
                                      uint64_t memory, int threads);

  // Both advance each lane by one read of memory, and prefetch its next. A lane
  // whose page is not expanded is left starting.
  void AdvanceForward(LaneBatch& batch) const;
  absl::Status AdvanceBack(LaneBatch& batch) const;

 private:
  // Takes a lane to a node, or to a leaf and so to a row.
  struct Link {
    uint32_t offset = 0;  // Added, modulo 2^32, to the lane's rank.
    uint32_t branch = kNotExpanded;
  };

  // A lower branch is a symbol. A node's is the index of its two links.
  static constexpr uint32_t kNotExpanded = format::kSymbols;
  static constexpr uint32_t kFirstNode = kNotExpanded + 1;
  static_assert(kFirstNode % 2 == 0);

  struct TreeNode {
    uint32_t first_bit = 0;
    uint32_t blocks = 0;  // How many RankBlocks hold its bits.
    // The link that leads here, and its offset. A root's is kNotExpanded.
    uint32_t link = kNotExpanded;
    uint32_t offset = 0;
  };

  // Where a page's part of blocks_ and links_ begins.
  struct PageStorage {
    uint32_t page = 0;
    uint32_t block = 0;
    uint32_t link = kFirstNode;
  };

  absl::Status ExpandBits(const format::Page& page, PageStorage storage,
                          std::vector<uint64_t>& bits);
  absl::Status LinkNodes(const format::Page& page, PageStorage storage);
  // Fails unless the directory too gives it so many rows.
  absl::StatusOr<uint32_t> FirstRowOfLeaf(uint32_t page, format::Symbol symbol,
                                          uint32_t rows) const;

  // Starts the search for the bit that has `rank` among those that take `link`.
  SelectLane StartSelect(uint32_t walk, uint8_t byte, uint32_t link,
                         uint32_t rank) const;
  uint32_t RankAtBlock(uint32_t block, uint32_t link) const;
  void AdvanceSelects(LaneBatch& batch) const;

  const Pages* pages_ = nullptr;
  RowRanges page_of_row_;
  std::vector<Link> roots_;
  std::vector<Link> links_;
  std::vector<TreeNode> nodes_;  // By half their branch.
  // For each page and byte, the node above its leaf, counted from the root.
  Buffer<std::array<uint8_t, 256>> parents_;
  Buffer<RankBlock> blocks_;
};

}  // namespace tally
