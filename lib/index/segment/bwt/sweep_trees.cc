#include "lib/index/segment/bwt/sweep_trees.h"

#include "format/segment_head.h"

namespace tally {
namespace {

static_assert(format::kMaxSegmentPages - 1 <= UINT16_MAX);

// What expanding a node costs, in coded bits decoded.
uint32_t ExpansionBits(const format::Page& page, uint32_t node) {
  constexpr uint32_t kRowsPerBit = 4;
  constexpr uint32_t kSetUpBits = 1000;
  return page.node_coded_bits(node) + page.node_rows(node) / kRowsPerBit +
         kSetUpBits;
}

}  // namespace

SweepTree SweepTree::Of(const format::Page& coded, uint32_t page) {
  SweepTree tree;
  tree.coded = &coded;
  tree.leaves.fill(kAbsent);
  if (coded.root().is_leaf()) {
    tree.leaves[coded.root().symbol()] = 0;
    return tree;
  }
  tree.nodes = std::make_unique<SweepNode[]>(coded.node_count());
  for (uint32_t number = 0; number < coded.node_count(); ++number) {
    SweepNode& node = tree.nodes[number];
    node.rows = coded.node_rows(number);
    node.ones = coded.node_ones(number);
    node.page = page;
    node.number = number;
    for (const bool bit : {false, true}) {
      const format::Branch child = coded.child(number, bit);
      if (child.is_leaf()) {
        node.children[bit] = -child.symbol();
        tree.leaves[child.symbol()] = 2 * number + bit;
      } else {
        node.children[bit] = child.node() - number;
        tree.nodes[child.node()].parent = 2 * node.children[bit] + bit;
      }
    }
  }
  return tree;
}

const SweepTree& SweepTrees::Get(const format::Page& coded, uint32_t page) {
  const auto make = [&]() -> absl::StatusOr<SweepTree> {
    return SweepTree::Of(coded, page);
  };
  return **trees_[page].Get(make);
}

void SweepTrees::NoteDecoded(const format::Page& coded, SweepNode& node,
                             uint32_t bits) {
  if (most_blocks_ == 0) return;
  // A count that a race loses only delays the expansion.
  bits += node.decoded_bits.load(std::memory_order_relaxed);
  node.decoded_bits.store(bits, std::memory_order_relaxed);
  if (bits < ExpansionBits(coded, node.number) || node.claimed.exchange(true)) {
    return;
  }
  const uint64_t blocks = PlainBits::RoomFor(node.rows);
  const uint64_t first = used_blocks_.fetch_add(blocks);
  if (first + blocks > most_blocks_) return;
  const auto allocate = [&]() -> absl::StatusOr<Buffer<RankBlock>> {
    return Buffer<RankBlock>(most_blocks_);
  };
  // Each node has its own part of the buffer.
  RankBlock* const room =
      const_cast<RankBlock*>((*room_.Get(allocate))->data()) + first;
  // A forged node stays coded, and its walks fail by their counts.
  if (PlainBits::Expand(coded, node.number, room, node.shifts)) {
    node.blocks.store(room, std::memory_order_release);
  }
}

}  // namespace tally
