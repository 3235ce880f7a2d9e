// One wavelet tree node as a plain bit vector, with rank and select.

#pragma once

#include <array>
#include <cstddef>
#include <cstdint>

#include "format/page.h"
#include "lib/index/segment/bwt/rank_block.h"

namespace tally {

// A view. In memory come the blocks, then a copy of their counts, then for each
// value of a bit the block that holds every 2^shift-th such bit.
class PlainBits {
 public:
  using Shifts = std::array<uint8_t, 2>;

  PlainBits() = default;
  PlainBits(const RankBlock* blocks, uint32_t rows)
      : blocks_(blocks), size_(rows / RankBlock::kBits + 1) {}

  // How many RankBlocks of room a node of so many rows takes.
  static size_t RoomFor(uint32_t rows);
  // False if the node is forged.
  static bool Expand(const format::Page& page, uint32_t node, RankBlock* room,
                     Shifts& shifts);

  const RankBlock& block(uint32_t index) const { return blocks_[index]; }

  // A select has four stages, each of which starts to fetch what the next one
  // reads, so that a caller can overlap many. The node must have more than
  // `rank` such bits.
  [[gnu::always_inline]] uint32_t FindSample(uint32_t bit, uint32_t rank,
                                             const Shifts& shifts) const {
    const uint32_t sample = (size_ & -bit) + (rank >> shifts[bit]);
    __builtin_prefetch(samples() + sample);
    return sample;
  }

  [[gnu::always_inline]] uint32_t FindWindow(uint32_t sample) const {
    const uint32_t first = samples()[sample];
    __builtin_prefetch(ones_before() + first + 1);
    __builtin_prefetch(ones_before() + first + kWindow);
    return first;
  }

  [[gnu::always_inline]] uint32_t FindBlock(uint32_t bit, uint32_t rank,
                                            uint32_t first) const {
    uint32_t passed = 0;
#pragma GCC unroll 1  // So that it is vectorised.
    for (size_t i = 1; i <= kWindow; ++i) {
      passed += static_cast<int32_t>(
                    Count(bit, first + i, (ones_before() + first)[i])) <=
                static_cast<int32_t>(rank);
    }
    first += passed;
    if (passed == kWindow) [[unlikely]] {
      for (uint32_t left = size_ - first; left > 1; left -= left / 2) {
        const uint32_t probe = first + left / 2;
        first += left / 2 &
                 -uint32_t{Count(bit, probe, ones_before()[probe]) <= rank};
      }
    }
    __builtin_prefetch(blocks_ + first);
    return first;
  }

  [[gnu::always_inline]] uint32_t Select(uint32_t bit, uint32_t rank,
                                         uint32_t index) const {
    const RankBlock& holder = blocks_[index];
    return index * RankBlock::kBits +
           holder.Select(bit, rank - Count(bit, index, holder.ones_before()));
  }

 private:
  // So many counts are compared at once, and follow the last block's.
  static constexpr uint32_t kWindow = 8;
  static_assert(format::kMaxPageRows / RankBlock::kBits < UINT16_MAX);

  // How many such bits precede a block that so many ones precede.
  [[gnu::always_inline]] static uint32_t Count(uint32_t bit, uint32_t index,
                                               uint32_t ones) {
    return ones + ((index * RankBlock::kBits - 2 * ones) & (bit - 1));
  }

  const uint32_t* ones_before() const {
    return reinterpret_cast<const uint32_t*>(blocks_ + size_);
  }
  const uint16_t* samples() const {
    return reinterpret_cast<const uint16_t*>(ones_before() + size_ + kWindow);
  }

  const RankBlock* blocks_ = nullptr;
  uint32_t size_ = 0;
};

}  // namespace tally
