// The occurrence table of an FM-index, laid out for merging another BWT into
// it.

#pragma once

#include <array>
#include <atomic>
#include <bit>
#include <cstdint>
#include <span>
#include <vector>

#include "format/bytes.h"
#include "format/cpu.h"
#include "lib/index/sort/rows.h"
#include "lib/support/base/buffer.h"

#if TALLY_X86
#include <immintrin.h>
#endif

namespace tally {

// Two kernels that find `byte` among 64 aligned bytes, as one bit each.
// PrefetchToWrite fetches a cache line that another core may hold, for writing.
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
  static void PrefetchToWrite(const uint8_t& byte) {
    __builtin_prefetch(&byte, 1);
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
  // The builtin gives a plain prefetch, after which an atomic addition waits.
  static void PrefetchToWrite(const uint8_t& byte) {
    asm volatile("prefetchw %0" : : "m"(byte));
  }
};
#endif

// A BWT with rank support, and the gap array of a merge: how many rows of the
// added BWT fall before each of its own.
//
// An LF step's cost is mostly a TLB miss, so all that it needs lies in one 4
// KiB leaf. A leaf has four blocks, each of four lines of 64 rows. The counts
// are sampled at the middle of each block, and a step counts on or back from
// there.
class RankTable {
 public:
  static constexpr uint32_t kLeafRows = 1024;

  // The gaps have room for `added_rows` in all.
  RankTable(const Rows& rows, uint32_t added_rows, int threads)
      : RankTable(rows.bytes, rows.EndRows(), false, added_rows, threads) {}
  RankTable(const LineRows& rows, uint32_t added_rows, int threads)
      : RankTable(rows.bytes, rows.end_rows, true, added_rows, threads) {}

  static uint64_t Memory(uint64_t rows) {
    return (rows / kLeafRows + 1) * (sizeof(Leaf) + kLeafRows / 8);
  }

  uint32_t rows() const { return rows_; }
  // How many pieces or lines it has. Their empty prefixes are the first rows.
  uint32_t strings() const { return firsts_[0]; }
  // Where one of `parts` even runs of whole leaves begins. The last one ends
  // beyond rows().
  uint32_t PartBegin(size_t part, size_t parts) const {
    return leaves_.size() * part / parts * kLeafRows;
  }

  // The LF mapping: if `rank` rows come before some string, how many come
  // before that string followed by `byte`. Among lines, that is no newline.
  template <typename ByteMask>
  [[gnu::always_inline]] uint32_t Lf(uint32_t rank, uint8_t byte) const {
    return firsts_[byte] + Occurrences<ByteMask>(rank, byte);
  }

  // Adds a row to the gap before row `rank`, which may be one past the last.
  // Thread-safe unless the caller says that it is `alone`, which is quicker.
  [[gnu::always_inline]] void IncrementGap(uint32_t rank, bool alone) {
    uint8_t& gap = leaves_[rank / kLeafRows].gaps[rank % kLeafRows];
    const uint8_t was =
        alone ? gap++
              : std::atomic_ref(gap).fetch_add(1, std::memory_order_relaxed);
    if (was == UINT8_MAX) [[unlikely]] {
      carries_[carry_count_++] = rank;
    }
  }

  // For Lf and IncrementGap.
  template <typename ByteMask>
  [[gnu::always_inline]] void Prefetch(uint32_t rank, uint8_t byte,
                                       bool alone) const {
    const Leaf& leaf = LeafOf(rank);
    __builtin_prefetch(&leaf.bytes[rank % kLeafRows]);
    __builtin_prefetch(&leaf.bytes[InnerLine(rank % kLeafRows)]);
    const uint8_t& gap = leaf.gaps[rank % kLeafRows];
    alone ? __builtin_prefetch(&gap) : ByteMask::PrefetchToWrite(gap);
    __builtin_prefetch(&leaf.counts[byte]);
  }

  // These two run from `row` to the end of its leaf. Gaps are modulo 256.
  const uint8_t* bytes(uint32_t row) const {
    return &LeafOf(row).bytes[row % kLeafRows];
  }
  const uint8_t* gaps(uint32_t row) const {
    return &LeafOf(row).gaps[row % kLeafRows];
  }
  // Lists a row once for each time that its gap overflowed. Ascending.
  std::vector<uint32_t> TakeCarries();

 private:
  // How often one byte occurs before each of a leaf's four middles.
  struct Counts {
    static constexpr int kBits = 10;

    uint32_t first;
    uint32_t later;  // Three fields, each counted from the first middle.

    uint32_t At(uint32_t middle) const {
      return first +
             (uint64_t{later} << kBits >> middle * kBits) % (1 << kBits);
    }
  };

  struct Leaf {
    std::array<uint8_t, kLeafRows> bytes;
    std::array<uint8_t, kLeafRows> gaps;
    std::array<Counts, 256> counts;
  };

  using Totals = std::array<uint32_t, 256>;

  RankTable(std::span<const uint8_t> bytes, std::span<const uint32_t> end_rows,
            bool of_lines, uint32_t added_rows, int threads);

  // How many rows before `row` hold `byte`. Which side of the middle a row is
  // on cannot be predicted, so masks of all ones or all zeros stand in for
  // branches.
  template <typename ByteMask>
  [[gnu::always_inline]] uint32_t Occurrences(uint32_t row,
                                              uint8_t byte) const {
    const uint32_t line = row / 64 % 4;
    const uint64_t in_line_0_or_1 = uint64_t{line / 2} - 1;
    const uint64_t in_line_0_or_3 = uint64_t{(line ^ line / 2) % 2} - 1;

    // Between the row and the middle lie a part of its own line and, from the
    // block's first or last line, the whole of an inner one.
    const uint64_t before_row = (uint64_t{1} << row % 64) - 1;
    const uint64_t towards_middle = before_row ^ in_line_0_or_1;
    const uint32_t between =
        std::popcount(Matches<ByteMask>(row, byte) & towards_middle) +
        std::popcount(Matches<ByteMask>(InnerLine(row), byte) & in_line_0_or_3);

    const uint32_t at_middle =
        LeafOf(row).counts[byte].At(row % kLeafRows / 256);
    const uint32_t negated_before_middle =
        (between ^ in_line_0_or_1) - in_line_0_or_1;
    return at_middle + negated_before_middle;
  }

  // A bit for each row that holds `byte`, in the line that has `row`.
  template <typename ByteMask>
  [[gnu::always_inline]] uint64_t Matches(uint32_t row, uint8_t byte) const {
    const uint64_t found = ByteMask::Find(bytes(row & ~63), byte);
    return byte == 0 ? found & ~end_bits_[row / 64] : found;
  }

  // Adds the bytes of those rows to `totals`, which counts all before them.
  void FillLeaves(std::span<const uint8_t> bytes, uint32_t begin, uint32_t end,
                  Totals& totals);

  const Leaf& LeafOf(uint32_t row) const { return leaves_[row / kLeafRows]; }
  // Of the two cache lines beside the nearest middle, the one on `row`'s side.
  static uint32_t InnerLine(uint32_t row) {
    return (row & ~255) + 64 + (row & 128) / 2;
  }

  const uint32_t rows_;
  Buffer<Leaf> leaves_;
  std::vector<uint64_t> end_bits_;      // The rows whose 0 is an end marker.
  std::array<uint32_t, 256> firsts_{};  // The C array: each byte's first row.
  std::vector<uint32_t> carries_;
  std::atomic<size_t> carry_count_ = 0;
};

}  // namespace tally
