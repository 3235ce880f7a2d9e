#include "format/page_node.h"

#include <algorithm>
#include <bit>
#include <span>
#include <utility>

#include "format/page_codes.h"
#include "format/page_kernels.h"

namespace tally::format {
namespace {

// Returns their ones.
[[gnu::always_inline]] inline uint32_t PutPairs(const PairCode& code,
                                                NodePairs pairs,
                                                const uint8_t* tokens,
                                                uint32_t begin, uint32_t end,
                                                UncheckedBitWriter& to) {
  UncheckedBitWriter out = to;  // A copy can stay in registers.
  uint32_t ones = 0;
  for (size_t i = begin; i < end; ++i) {
    const Pair pair = pairs[i];
    PutPair(code, tokens[i], pair, out);
    ones += pair.ones;
  }
  to = out;
  return ones;
}

}  // namespace

NodeEncoder::NodeEncoder(uint32_t block_pairs)
    : block_pairs_(std::clamp(block_pairs, 1U, kMaxBlockPairs)) {}

// The price of delay scales with the page's mean run, so that on any data a
// typical block comes out at about `block_pairs`.
void NodeEncoder::StartPage(uint32_t rows, uint32_t runs) {
  fair_delay_ = uint64_t{8} * block_pairs_ * block_pairs_ * rows / runs;
}

void NodeEncoder::Put(uint64_t* bits, uint32_t rows, BitBuffer& tree,
                      BitBuffer& bodies) {
  const NodePairs pairs = FindPairs(bits, rows);
  planner_.Plan(pairs, block_pairs_, fair_delay_);
  blocks_.Clear();
  entries_.clear();
  uint32_t ones = 0;
  for (uint32_t begin = 0; const BlockPlan& block : planner_.blocks()) {
    entries_.push_back(PutBlock(pairs, begin, block));
    ones += entries_.back().totals.ones;
    begin = block.end;
  }

  const uint32_t cuts = entries_.size() - 1;
  const EntryShape shape = ShapeFor(std::span(entries_).first(cuts));
  tree.Put(ones, NodeOnesBits(rows));
  PutNumber(cuts, 0, tree);
  PutNumber(blocks_.size(), NodeSizeOrder(ones, cuts), tree);
  if (cuts != 0) tree.Put(PackShape(shape), kEntryShapeBits);
  for (uint32_t i = 0; i < cuts; ++i) PutEntry(entries_[i], shape, bodies);
  bodies.Put(entries_.back().code, kCodeIndexBits);
  bodies.Append(blocks_);
}

NodePairs NodeEncoder::FindPairs(uint64_t* bits, uint32_t rows) {
  const uint32_t words = rows / 64 + 1;
  bits[words - 1] = LowBits(bits[words - 1], rows % 64);
  uint32_t changes = 0;
  WithActiveIsa([&] {
    uint64_t before = 0;
    for (uint64_t& word : std::span(bits, words)) {
      word ^= word << 1 | std::exchange(before, word >> 63);
      changes += std::popcount(word);
    }
  });
  uint32_t* const edges = KernelRoom(edges_, changes + 3);
  edges[0] = 0;
  uint32_t count = 1 + ActivePageKernels().positions(bits, words, 1, edges + 1);
  // Bits that end in zeros end with an empty run of ones.
  if (edges[count - 1] != rows + 1) {
    edges[count] = edges[count + 1] = rows + 1;
    count += 2;
  }
  return {{edges, count}};
}

Entry NodeEncoder::PutBlock(NodePairs pairs, uint32_t begin, BlockPlan block) {
  const uint64_t start = blocks_.size();
  const uint32_t last = block.end - 1;
  uint32_t ones = pairs[last].ones;
  blocks_.Append((last - begin) * kMaxPairBits, [&](UncheckedBitWriter& out) {
    ones += WithActiveIsa([&] {
      return PutPairs(kPairCodes[block.code], pairs, planner_.tokens(), begin,
                      last, out);
    });
  });
  const uint32_t rows = pairs.edges[2 * block.end] - pairs.edges[2 * begin];
  return {block.code,
          static_cast<uint32_t>(blocks_.size() - start),
          {rows - ones, ones}};
}

}  // namespace tally::format
