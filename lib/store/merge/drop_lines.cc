#include "lib/store/merge/drop_lines.h"

#include <algorithm>
#include <utility>
#include <vector>

#include "lib/store/merge/rank_table.h"
#include "lib/store/merge/rank_walk.h"

namespace tally {
namespace {

// Copies the rows from `row` to `end` that have no mark, and returns where they
// end. May write one byte past that.
uint8_t* CopyUnmarked(const RankTable& table, uint32_t row, uint32_t end,
                      uint8_t* out) {
  while (row < end) {
    const uint32_t count =
        std::min(end - row, RankTable::kLeafRows - row % RankTable::kLeafRows);
    const uint8_t* const bytes = table.bytes(row);
    const uint8_t* const marks = table.gaps(row);
    for (uint32_t i = 0; i < count; ++i) {
      *out = bytes[i];
      out += marks[i] == 0;
    }
    row += count;
  }
  return out;
}

}  // namespace

LineRows KeepPieces(LineRows rows, std::string_view text,
                    std::span<const uint32_t> kept) {
  if (kept.size() == rows.lengths.size()) return rows;
  LineRows result;
  std::vector<OwnPiece> dropped;
  uint32_t line = 0;
  for (uint32_t i = 0; const uint32_t length : rows.lengths) {
    const std::string_view piece = text.substr(0, length);
    text.remove_prefix(length);
    if (std::ranges::binary_search(kept, i++)) {
      result.lengths.push_back(length);
    } else {
      dropped.push_back({piece, line});
    }
    line += std::ranges::count(piece, '\n') + (piece.back() != '\n');
  }

  RankTable table(rows, /*added_rows=*/0, /*threads=*/1);
  MarkLineRows(table, dropped);

  // The table has its own copy of the bytes.
  result.bytes = std::move(rows.bytes);
  uint8_t* out = result.bytes.data();
  uint32_t row = 0;
  for (const uint32_t end_row : rows.end_rows) {
    if (*table.gaps(end_row) != 0) continue;
    out = CopyUnmarked(table, std::exchange(row, end_row), end_row, out);
    result.end_rows.push_back(out - result.bytes.data());
  }
  out = CopyUnmarked(table, row, table.rows(), out);
  result.bytes.Shorten(out - result.bytes.data());
  return result;
}

}  // namespace tally
