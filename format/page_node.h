// Writes one node of a page: its fields in the tree, and its body.

#pragma once

#include <cstdint>
#include <vector>

#include "format/bits.h"
#include "format/page_blocks.h"
#include "format/page_fields.h"

namespace tally::format {

// Keeps its scratch memory from node to node.
class NodeEncoder {
 public:
  explicit NodeEncoder(uint32_t block_pairs);

  // Sets the length of blocks for a page of so many rows and runs.
  void StartPage(uint32_t rows, uint32_t runs);

  // Takes the node's bits from the first rows / 64 + 1 words of `bits`, and
  // overwrites them. At most half may be set, and one must be.
  void Put(uint64_t* bits, uint32_t rows, BitBuffer& tree, BitBuffer& bodies);

 private:
  NodePairs FindPairs(uint64_t* bits, uint32_t rows);
  Entry PutBlock(NodePairs pairs, uint32_t begin, BlockPlan block);

  const uint32_t block_pairs_;
  uint64_t fair_delay_ = 0;
  BlockPlanner planner_;
  std::vector<uint32_t> edges_;
  std::vector<Entry> entries_;
  BitBuffer blocks_;
};

}  // namespace tally::format
