#include "lib/merge/rank_table.h"

#include <algorithm>

namespace tally {

RankTable::RankTable(const Rows& rows)
    : bytes_(rows.bytes.data()),
      tail_row_(rows.bytes.size() / kSpan * kSpan),
      end_bits_((tail_row_ + kSpan) / 64),
      lines_(LinesFor(rows.bytes.size())) {
  const auto size = static_cast<uint32_t>(rows.bytes.size());
  std::copy(bytes_ + tail_row_, bytes_ + size, tail_.begin());
  const auto mark_end = [&](uint32_t row) {
    end_bits_[row / 64] |= uint64_t{1} << row % 64;
  };
  for (const uint32_t row : rows.EndRows()) mark_end(row);
  for (uint32_t row = size; row < tail_row_ + kSpan; ++row) mark_end(row);

  // Rows come in runs of one byte: with one table, each increment would wait
  // for the last.
  std::array<std::array<uint16_t, 256>, 4> recent{};
  std::array<uint32_t, 256> totals{};
  const auto count_span = [&](uint32_t row) {
    if (row > tail_row_) return;
    const uint8_t* const span = SpanOf(row);
    for (uint32_t i = 0; i < kSpan; i += recent.size()) {
      for (uint32_t j = 0; j < recent.size(); ++j) ++recent[j][span[i + j]];
    }
    recent[0][0] -= std::popcount(end_bits_[row / 64]) +
                    std::popcount(end_bits_[row / 64 + 1]);
  };
  std::array<uint16_t, 256> sums{};
  uint32_t row = 0;
  for (Line* lines = lines_.begin(); lines < lines_.end(); lines += 256) {
    recent = {};
    sums = {};
    for (uint32_t post = 0; post < kLinePosts; ++post, row += 2 * kSpan) {
      for (int b = 0; b < 256; ++b) lines[b].counts[post] = sums[b];
      count_span(row);
      count_span(row + kSpan);
      for (int b = 0; b < 256; ++b) {
        sums[b] = recent[0][b] + recent[1][b] + recent[2][b] + recent[3][b];
      }
    }
    for (int b = 0; b < 256; ++b) {
      lines[b].base = totals[b];
      totals[b] += sums[b];
    }
  }

  auto first = static_cast<uint32_t>(rows.lengths.size());
  for (int b = 0; b < 256; ++b) {
    firsts_[b] = first;
    first += totals[b];
  }
}

uint64_t RankTable::Memory(uint64_t rows) {
  return LinesFor(rows) * sizeof(Line) + rows / 8;
}

}  // namespace tally
