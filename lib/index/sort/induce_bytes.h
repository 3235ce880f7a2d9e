// Induces the rows of the pieces from the order of their seeds.

#pragma once

#include <array>
#include <cstdint>
#include <span>

#include "lib/index/sort/run.h"
#include "lib/index/sort/text.h"
#include "lib/support/base/buffer.h"

namespace tally::sorting {

// How often each byte occurs in a text, not counting markers.
using ByteCounts = std::array<uint32_t, 256>;
ByteCounts CountBytes(const ByteText& text);

// Returns the byte that follows each row of the text that has these `counts`.
// `text` is that text or its digest. The rows of the ascending positions
// `samples`, which include each piece's last, go to `sample_rows`.
Buffer<uint8_t> InduceBytes(const ByteText& text, const ByteCounts& counts,
                            SeedRuns seeds, std::span<const uint32_t> samples,
                            std::span<uint32_t> sample_rows);

}  // namespace tally::sorting
