// Where a string that is not in a trie would stand among its rows.

#pragma once

#include <array>
#include <bit>
#include <cstdint>
#include <vector>

#include "format/bytes.h"
#include "format/cpu.h"
#include "lib/base/buffer.h"
#include "lib/sort/rows.h"

#if TALLY_X86
#include <immintrin.h>
#endif

namespace tally {

// The twins that find `byte` among 64 aligned bytes, as one bit each.
struct PortableByteMask {
  static uint64_t Find(const uint8_t* bytes, uint8_t byte) {
    constexpr uint64_t kOnes = 0x0101010101010101;
    constexpr uint64_t kLow = kOnes * 0x7f;
    constexpr uint64_t kGatherTopBits = 0x0002040810204081;
    uint64_t mask = 0;
    for (int i = 0; i < 64; i += 8) {
      const uint64_t word = format::Load<uint64_t>(bytes + i) ^ kOnes * byte;
      const uint64_t zeros = ~(((word & kLow) + kLow) | word | kLow);
      mask |= zeros * kGatherTopBits >> 56 << i;
    }
    return mask;
  }
};

#if TALLY_X86
struct Avx2ByteMask {
  TALLY_TARGET_AVX2 static uint64_t Find(const uint8_t* bytes, uint8_t byte) {
    const auto* const halves = reinterpret_cast<const __m256i*>(bytes);
    const __m256i wanted = _mm256_set1_epi8(static_cast<char>(byte));
    const uint32_t low =
        _mm256_movemask_epi8(_mm256_cmpeq_epi8(halves[0], wanted));
    const uint32_t high =
        _mm256_movemask_epi8(_mm256_cmpeq_epi8(halves[1], wanted));
    return uint64_t{high} << 32 | low;
  }
};
#endif

// Counts stand at every 256th row, and a query counts on or back from the
// nearest. One cache line has a byte's counts for a long range of rows: as few
// bytes follow any one string, the lines in use mostly stay in cache.
class RankTable {
 public:
  // `rows` must outlive the table.
  explicit RankTable(const Rows& rows);

  static uint64_t Memory(uint64_t rows);

  // If `rank` rows come before some string, how many come before that string
  // followed by `byte`.
  template <typename ByteMask>
  [[gnu::always_inline]] uint32_t Follow(uint32_t rank, uint8_t byte) const {
    const uint8_t* const span = SpanOf(rank);
    uint64_t low = ByteMask::Find(span, byte);
    uint64_t high = ByteMask::Find(span + 64, byte);
    if (byte == 0) {
      low &= ~end_bits_[rank / kSpan * 2];
      high &= ~end_bits_[rank / kSpan * 2 + 1];
    }
    const uint64_t in_high = 0 - uint64_t{rank / 64 % 2};
    const uint64_t below = (uint64_t{1} << rank % 64) - 1;
    const uint32_t before = std::popcount(low & (below | in_high)) +
                            std::popcount(high & below & in_high);
    const uint32_t all = std::popcount(low) + std::popcount(high);
    const uint32_t post = NearestPost(rank);
    const Line& line = LineOf(post, byte);
    return firsts_[byte] + line.base + line.counts[post % kLinePosts] + before -
           rank / kSpan % 2 * all;
  }

  void Prefetch(uint32_t rank, uint8_t byte) const {
    __builtin_prefetch(SpanOf(rank));
    __builtin_prefetch(SpanOf(rank) + 64);
    __builtin_prefetch(&LineOf(NearestPost(rank), byte));
  }

 private:
  static constexpr uint32_t kSpan = 128;  // Half the rows between two posts.
  static constexpr uint32_t kLinePosts = 30;

  struct alignas(64) Line {
    uint32_t base;
    std::array<uint16_t, kLinePosts> counts;  // Since the first post.
  };

  static uint32_t NearestPost(uint32_t rank) {
    return (rank + kSpan) / (2 * kSpan);
  }
  static size_t LinesFor(uint32_t rows) {
    return (NearestPost(rows) / kLinePosts + size_t{1}) * 256;
  }

  const Line& LineOf(uint32_t post, uint8_t byte) const {
    return lines_[post / kLinePosts * 256 + byte];
  }
  const uint8_t* SpanOf(uint32_t rank) const {
    return rank < tail_row_ ? bytes_ + rank / kSpan * kSpan : tail_.data();
  }

  // The last rows, padded to a span with end rows.
  alignas(64) std::array<uint8_t, kSpan> tail_{};
  const uint8_t* const bytes_;
  const uint32_t tail_row_;
  std::vector<uint64_t> end_bits_;      // An end row's 0 is no byte.
  std::array<uint32_t, 256> firsts_{};  // The first row that ends in each byte.
  Buffer<Line> lines_;
};

}  // namespace tally
