// Induces the rows of the pieces from the order of their seeds.

#pragma once

#include <array>
#include <cstdint>
#include <span>

#include "lib/base/buffer.h"
#include "lib/sort/text.h"

namespace tally::sorting {

// How often each byte occurs in a text, not counting markers.
using ByteCounts = std::array<uint32_t, 256>;
ByteCounts CountBytes(const ByteText& text);

// Returns the byte that follows each row of the text that has these `counts`.
// `text` is that text or its digest. `seed_runs` are the bits of Runs that make
// up the `seed_count` seeds, in order. The rows of the ascending positions
// `samples`, which include each piece's last, go to `sample_rows`.
Buffer<uint8_t> InduceBytes(const ByteText& text, const ByteCounts& counts,
                            Buffer<uint32_t> seed_runs, uint32_t seed_count,
                            std::span<const uint32_t> samples,
                            std::span<uint32_t> sample_rows);

}  // namespace tally::sorting
