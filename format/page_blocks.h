// Cuts a node's pairs into blocks, and chooses their codes.

#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <vector>

#include "format/page_codes.h"

namespace tally::format {

// A node's bits, with their leading zero. Pair i has zeros from edges[2i] and
// ones from edges[2i + 1] to edges[2i + 2].
struct NodePairs {
  uint32_t size() const { return edges.size() / 2; }
  Pair operator[](size_t i) const {
    return {edges[2 * i + 1] - edges[2 * i],
            edges[2 * i + 2] - edges[2 * i + 1]};
  }

  std::span<const uint32_t> edges;
};

// The bits that a code with these word lengths spends on a token. Exact but for
// escapes, whose widths a token only suggests.
uint32_t TokenBits(std::span<const uint8_t> lengths, uint32_t token);

// The bits that each code spends, modulo 2^16.
using CodeBits = std::array<uint16_t, kCodes>;
using TokenBitsByCode = std::array<CodeBits, kTokens>;

[[gnu::always_inline]] inline void AddBits(const CodeBits& more,
                                           CodeBits& sum) {
  for (uint32_t code = 0; code < kCodes; ++code) sum[code] += more[code];
}

template <typename LengthsOfCode>
TokenBitsByCode TabulateTokenBits(LengthsOfCode lengths) {
  TokenBitsByCode bits;
  for (uint32_t token = 0; token < kTokens; ++token) {
    for (uint32_t code = 0; code < kCodes; ++code) {
      bits[token][code] = TokenBits(lengths(code), token);
    }
  }
  return bits;
}

struct BlockPlan {
  uint32_t end = 0;  // The pair after its last.
  uint32_t code = 0;
};

// Finds the cuts that cost least in bits and in the time of queries. A query
// lands on a block as often as it has rows and decodes half its pairs, so
// blocks of many rows are kept short, and those that few queries reach grow
// long.
class BlockPlanner {
 public:
  // A block's delay is its pairs times its rows, and `fair_delay` costs as much
  // as one more entry. `block_pairs` sets how finely cuts are tried.
  void Plan(NodePairs pairs, uint32_t block_pairs, uint64_t fair_delay);

  // Valid until the next Plan.
  std::span<const BlockPlan> blocks() const { return blocks_; }
  // Of each pair but the last.
  const uint8_t* tokens() const { return tokens_.data(); }

 private:
  // A place where a block may end.
  struct Cut {
    uint32_t end = 0;
    uint32_t row = 0;
    uint32_t last_token = 0;
    uint32_t previous = 0;  // The cut before it on the cheapest way here.
    int64_t cost = 0;       // Of that way.
    CodeBits bits{};        // On all the pairs before its last.
  };

  void FindCuts(NodePairs pairs, uint32_t spacing);
  void FindCheapestWay(uint64_t fair_delay);
  void FollowCheapestWay();
  CodeBits BitsThrough(const Cut& cut) const;

  std::vector<uint8_t> tokens_;
  std::vector<Cut> cuts_;
  std::vector<BlockPlan> blocks_;
};

}  // namespace tally::format
