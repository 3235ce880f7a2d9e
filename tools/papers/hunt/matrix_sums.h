// Partial sums in several dimensions (Hunt §6.3, which he left unbuilt).
//
// Each byte of a pattern is a dimension, halved eight times. When a cell is
// halved in k dimensions at once, the sums along each of them are known from
// coarser tables. One corner then fixes all 2^k parts, and only that corner is
// written, within the bounds that keep every part from going negative.

#pragma once

#include <cstdint>

#include "tools/papers/core/bits.h"
#include "tools/papers/core/counts.h"

namespace tally::lab {

// Time grows as 9^dimensions times the number of distinct patterns.
inline constexpr int kMaxMatrixDimensions = 4;

void WriteMatrixSums(const PatternCounts& counts, int dimensions,
                     BitWriter& out);

// Empty if the read fails.
PatternCounts ReadMatrixSums(BitReader& in, int dimensions, uint32_t total);

}  // namespace tally::lab
