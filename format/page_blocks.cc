#include "format/page_blocks.h"

#include <algorithm>
#include <limits>
#include <numeric>

#include "format/page_fields.h"
#include "format/page_kernels.h"

namespace tally::format {
namespace {

// About what a block's entry costs.
constexpr int64_t kBlockEntryBits = 40;
// Places to cut are this many to a typical block, and a block spans a bounded
// number of them, so planning takes linear time.
constexpr uint32_t kCutsPerBlock = 4;
constexpr uint32_t kMaxCutsPerBlock = 15;
constexpr uint32_t kMaxCutSpacing = kMaxBlockPairs / (kMaxCutsPerBlock + 1);

static_assert((kMaxBlockPairs - 1) * kMaxPairBits <= kMaxEntrySize);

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
                        uint64_t fair_delay) {
  if (tokens_.size() < pairs.size()) tokens_.resize(pairs.size());
  const uint32_t spacing =
      std::clamp(block_pairs / kCutsPerBlock, 1U, kMaxCutSpacing);
  cuts_.resize((pairs.size() + spacing - 1) / spacing + 1);
  WithActiveIsa([&] {
    FindCuts(pairs, spacing);
    FindCheapestWay(fair_delay);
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
    cuts_[i] = {.end = last + 1,
                .row = pairs.edges[2 * last + 2],
                .last_token = tokens[last],
                .cost = std::numeric_limits<int64_t>::max(),
                .bits = bits};
  }
}

[[gnu::always_inline]] inline CodeBits BlockPlanner::BitsThrough(
    const Cut& cut) const {
  CodeBits bits = cut.bits;
  if (cut.end != 0) AddBits(SharedTokenCosts().bits[cut.last_token], bits);
  return bits;
}

// Costs are in units of 2^-32 bits.
[[gnu::always_inline]] inline void BlockPlanner::FindCheapestWay(
    uint64_t fair_delay) {
  const int64_t entry = kBlockEntryBits << 32;
  const int64_t delay_price = entry / fair_delay;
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
                           std::min(delay, 64 * fair_delay) * delay_price;
      cut.previous = cost < cut.cost ? from : cut.previous;
      cut.cost = std::min(cost, cut.cost);
      if (delay > 2 * fair_delay) break;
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
