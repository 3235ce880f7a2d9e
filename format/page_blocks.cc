#include "format/page_blocks.h"

#include <algorithm>
#include <limits>
#include <numeric>

#include "format/page.h"
#include "format/page_kernels.h"

namespace tally::format {
namespace {

#ifndef TUNE
#define TUNE(i, v) v
#endif
// About what a block adds to the directory.
#define kBlockEntryBits TUNE(0, 40)
#define kCutsPerBlock TUNE(1, 4)
#define kMaxCutsPerBlock TUNE(2, 15)

struct TokenCosts {
  alignas(64) TokenBitsByCode bits;
  std::array<uint8_t, kTokens> rarity;  // Its mean cost, in quarter bits.
};

TokenCosts MakeTokenCosts() {
  TokenCosts costs;
  costs.bits = TabulateTokenBits(
      [](uint32_t code) { return std::span(kPairCodes[code].lengths); });
  for (uint32_t token = 0; token < kTokens; ++token) {
    const CodeBits& bits = costs.bits[token];
    costs.rarity[token] =
        std::accumulate(bits.begin(), bits.end(), 0U) * 4 / kCodes;
  }
  return costs;
}

const TokenCosts& SharedTokenCosts() {
  static const TokenCosts costs = MakeTokenCosts();
  return costs;
}

}  // namespace

uint32_t TokenBits(std::span<const uint8_t> lengths, uint32_t token) {
  constexpr uint32_t kUnclassedWidths = 16;
  const uint32_t escape = lengths[kEscape] + 2 * kEscapeWidthBits;
  if (token == kEscape) return escape + kUnclassedWidths;
  const TokenShape& shape = kTokenShapes[token];
  if (lengths[token] != 0) return lengths[token] + shape.extra_bits;
  return escape + std::bit_width(shape.zeros_base) +
         std::bit_width(shape.ones_base) - 2;
}

void BlockPlanner::Plan(NodePairs pairs, uint32_t block_pairs,
                        uint64_t block_rows) {
  if (tokens_.size() < pairs.size()) tokens_.resize(pairs.size());
  const uint32_t spacing = std::clamp<uint32_t>(
      block_pairs / kCutsPerBlock, 1, kMaxBlockPairs / (kMaxCutsPerBlock + 1));
  cuts_.resize((pairs.size() + spacing - 1) / spacing + 1);
  WithActiveIsa([&] {
    FindCuts(pairs, spacing);
    FindCheapestWay(block_pairs, block_rows);
  FollowCheapestWay();
  });
}

// A block's last pair follows from its totals and costs nothing, so of every
// `spacing` pairs the dearest is the one to end on.
[[gnu::always_inline]] inline void BlockPlanner::FindCuts(NodePairs pairs,
                                                          uint32_t spacing) {
  const TokenCosts& costs = SharedTokenCosts();
  uint8_t* const tokens = tokens_.data();
  CodeBits bits{};
  uint32_t summed = 0;
  for (uint32_t i = 1; i < cuts_.size(); ++i) {
    const uint32_t begin = (i - 1) * spacing;
    const uint32_t end = std::min(begin + spacing, pairs.size());
    uint32_t dearest = 0;
    for (uint32_t k = begin; k < end; ++k) {
      const uint32_t token = TokenOf(pairs[k]);
      tokens[k] = token;
      dearest = std::max<uint32_t>(dearest, costs.rarity[token] << 24 | k);
    }
    const uint32_t last = end == pairs.size() ? end - 1 : LowBits(dearest, 24);
    for (; summed < last; ++summed) AddBits(costs.bits[tokens[summed]], bits);
    cuts_[i] = {
        last + 1, pairs.edges[2 * last + 2] - pairs.edges[0], tokens[last],
        0,        std::numeric_limits<int64_t>::max(),        bits};
  }
}

[[gnu::always_inline]] inline CodeBits BlockPlanner::BitsThrough(
    const Cut& cut) const {
  CodeBits bits = cut.bits;
  if (cut.end != 0) AddBits(SharedTokenCosts().bits[cut.last_token], bits);
  return bits;
}

// Costs are in units of 2^-32 bits. A typical block's delay is priced like its
// entry, which makes it the cheapest length.
[[gnu::always_inline]] inline void BlockPlanner::FindCheapestWay(
    uint32_t block_pairs, uint64_t block_rows) {
  const int64_t entry = int64_t{kBlockEntryBits} << 32;
  const uint64_t typical = block_pairs * block_rows;
  const int64_t delay_price = entry / typical;
  for (uint32_t from = 0; from + 1 < cuts_.size(); ++from) {
    const Cut start = cuts_[from];
    const CodeBits before = BitsThrough(start);
    const uint32_t limit =
        std::min<size_t>(from + kMaxCutsPerBlock + 1, cuts_.size());
    for (uint32_t to = from + 1; to < limit; ++to) {
      Cut& cut = cuts_[to];
      const uint64_t delay =
          uint64_t{cut.end - start.end} * (cut.row - start.row);
      uint16_t least = std::numeric_limits<uint16_t>::max();
      for (uint32_t code = 0; code < kCodes; ++code) {
        least = std::min<uint16_t>(least, cut.bits[code] - before[code]);
      }
      const int64_t cost = start.cost + entry + (int64_t{least} << 32) +
                           std::min(delay, 64 * typical) * delay_price;
      cut.previous = cost < cut.cost ? from : cut.previous;
      cut.cost = std::min(cost, cut.cost);
      if (delay > TUNE(3, 4) * typical) break;
    }
  }
}

[[gnu::always_inline]] inline void BlockPlanner::FollowCheapestWay() {
  blocks_.clear();
  for (uint32_t to = cuts_.size() - 1; to != 0; to = cuts_[to].previous) {
    const CodeBits before = BitsThrough(cuts_[cuts_[to].previous]);
    uint32_t least = UINT32_MAX;
    for (uint32_t code = 0; code < kCodes; ++code) {
      const uint16_t bits = cuts_[to].bits[code] - before[code];
      least = std::min(least, bits * kCodes + code);
    }
    blocks_.push_back({cuts_[to].end, least % kCodes});
  }
  std::reverse(blocks_.begin(), blocks_.end());
}

}  // namespace tally::format
