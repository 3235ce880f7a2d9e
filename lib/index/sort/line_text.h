// Turns pieces into a text whose strings are their lines.

#pragma once

#include <cstdint>
#include <span>
#include <string_view>
#include <vector>

#include "lib/index/sort/bitmap.h"
#include "lib/index/sort/text.h"

namespace tally::sorting {

struct LineText {
  // Leaves out the empty lines: each has one row, whose place is known.
  ByteText text;
  uint32_t line_count = 0;  // The empty ones included.
  Bitmap empty_lines;       // By number.
  // The last position of each line that has no newline, ascending.
  std::vector<uint32_t> unterminated;
};

LineText SplitLines(std::string_view pieces, std::span<const uint32_t> lengths);

// `bwt` begins with the first byte of each line that is not empty. Spreads
// these over the first `line_count` rows, with '\n' for the empty lines.
void InsertEmptyLines(const LineText& lines, std::span<uint8_t> bwt);

}  // namespace tally::sorting
