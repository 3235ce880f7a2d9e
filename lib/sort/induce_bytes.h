// Induces the rows of the pieces from the order of their seeds.

#pragma once

#include <cstdint>
#include <span>

#include "lib/base/buffer.h"
#include "lib/sort/text.h"

namespace tally::sorting {

// Returns the byte that follows each row, and writes the rows of the ascending
// positions `samples`, which include each piece's last, to `sample_rows`.
//
// `seeds` has an entry for each seed, in the order of their prefixes. If a
// sample lies after the seed, up to the next, the entry is the seed's position
// with kSampled. Otherwise it may be any seed that the same phrase follows, and
// the fewer such stand-ins there are, the faster this is.
Buffer<uint8_t> InduceBytes(const ByteText& text, Buffer<uint32_t> seeds,
                            std::span<const uint32_t> samples,
                            std::span<uint32_t> sample_rows);

}  // namespace tally::sorting
