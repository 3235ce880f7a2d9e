// Induces the BWT of a text of bytes from the order of its LMS prefixes.

#pragma once

#include <array>
#include <cstdint>
#include <span>

#include "lib/index/sort/run.h"
#include "lib/index/sort/text.h"
#include "lib/support/base/buffer.h"

namespace tally::sorting {

// The sizes of the buckets of rows.
struct ByteCounts {
  // The rows before all buckets. The markers take the first of them, and any
  // more are left unwritten.
  uint32_t start_rows = 0;
  std::array<uint32_t, 256> of_symbol = {};  // Markers are not counted.
};
ByteCounts CountBytes(const ByteText& text, uint32_t start_rows);

// Returns the byte that follows each row of the text that has these `counts`.
// `text` is that text or its dictionary's. The rows of the ascending positions
// `samples` go to `sample_rows`, and one that ends its string gets the byte 0.
// They include the last position, and in a text of pieces each piece's last.
Buffer<uint8_t> InduceBytes(const ByteText& text, const ByteCounts& counts,
                            LmsRuns lms, std::span<const uint32_t> samples,
                            std::span<uint32_t> sample_rows);

}  // namespace tally::sorting
