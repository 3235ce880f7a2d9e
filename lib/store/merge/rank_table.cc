#include "lib/store/merge/rank_table.h"

#include <algorithm>
#include <utility>

#include "lib/store/merge/in_parts.h"
#include "lib/support/base/count_bytes.h"

namespace tally {
namespace {

// How often each byte has occurred, modulo 2^16.
class RunningCounts {
 public:
  // Takes 128 rows, given their end bits.
  void Add(const uint8_t* bytes, const uint64_t* end_bits) {
    for (uint32_t i = 0; i < 128; i += kWays) {
      for (uint32_t j = 0; j < kWays; ++j) ++ways_[j][bytes[i + j]];
    }
    ways_[0][0] -= std::popcount(end_bits[0]) + std::popcount(end_bits[1]);
  }

  std::array<uint16_t, 256> Sums() const {
    std::array<uint16_t, 256> sums{};
    for (int b = 0; b < 256; ++b) {
      for (const auto& way : ways_) sums[b] += way[b];
    }
    return sums;
  }

 private:
  // Rows come in runs of one byte: with one table, each increment would wait
  // for the last.
  static constexpr uint32_t kWays = 4;
  std::array<std::array<uint16_t, 256>, kWays> ways_{};
};

}  // namespace

RankTable::RankTable(std::span<const uint8_t> bytes,
                     std::span<const uint32_t> end_rows, bool of_lines,
                     uint32_t added_rows, int threads)
    : rows_(bytes.size()),
      leaves_(rows_ / kLeafRows + 1),
      end_bits_(leaves_.size() * kLeafRows / 64),
      carries_(added_rows / 256) {
  const auto mark_end = [&](uint32_t row) {
    end_bits_[row / 64] |= uint64_t{1} << row % 64;
  };
  for (const uint32_t row : end_rows) mark_end(row);
  for (uint32_t row = rows_; row < end_bits_.size() * 64; ++row) mark_end(row);

  std::vector<Totals> totals(threads);
  for (int part = 1; part < threads; ++part) {
    const uint32_t begin = PartBegin(part - 1, threads);
    const uint32_t end = PartBegin(part, threads);
    ByteCounts counts = CountBytes(
        {reinterpret_cast<const char*>(bytes.data() + begin), end - begin});
    counts[0] -= std::ranges::lower_bound(end_rows, end) -
                 std::ranges::lower_bound(end_rows, begin);
    for (int b = 0; b < 256; ++b) {
      totals[part][b] = totals[part - 1][b] + counts[b];
    }
  }
  InParts(threads, [&](size_t part) {
    FillLeaves(bytes, PartBegin(part, threads), PartBegin(part + 1, threads),
               totals[part]);
  });

  auto first = static_cast<uint32_t>(end_rows.size());
  // A newline ends a string, and leads to no row.
  if (of_lines) first += std::exchange(totals.back()['\n'], 0);
  for (int b = 0; b < 256; ++b) {
    firsts_[b] = std::exchange(first, first + totals.back()[b]);
  }
}

void RankTable::FillLeaves(std::span<const uint8_t> bytes, uint32_t begin,
                           uint32_t end, Totals& totals) {
  for (uint32_t row = begin; row < end; row += kLeafRows) {
    Leaf& leaf = leaves_[row / kLeafRows];
    const uint32_t size = std::min(rows_ - row, kLeafRows);
    std::fill(std::copy_n(bytes.data() + row, size, leaf.bytes.begin()),
              leaf.bytes.end(), 0);
    leaf.gaps = {};

    RunningCounts running;
    std::array<std::array<uint16_t, 256>, 4> middles;
    for (uint32_t at = 0; at < kLeafRows; at += 128) {
      if (at % 256 != 0) middles[at / 256] = running.Sums();
      running.Add(&leaf.bytes[at], &end_bits_[(row + at) / 64]);
    }
    const std::array<uint16_t, 256> whole = running.Sums();
    for (int b = 0; b < 256; ++b) {
      const uint32_t first = middles[0][b];
      leaf.counts[b] = {totals[b] + first,
                        (middles[1][b] - first) |
                            (middles[2][b] - first) << Counts::kBits |
                            (middles[3][b] - first) << 2 * Counts::kBits};
      totals[b] += whole[b];
    }
  }
}

std::vector<uint32_t> RankTable::TakeCarries() {
  carries_.resize(carry_count_);
  std::ranges::sort(carries_);
  return std::move(carries_);
}

}  // namespace tally
