#pragma once

#include <cstdint>
#include <span>

#include "format/commit.h"
#include "lib/index/segment/segment.h"

namespace tally {

// The byte counts of a segment's pieces, each times its weight, modulo 2^64: so
// a weight may stand for a negative change. The segment's own counts serve for
// the weight that most of its bytes have, and only the other pieces are read.
// Damage to pieces of weight 0 alone is no failure.
absl::StatusOr<ByteCounts> WeightedByteCounts(const Segment& segment,
                                              std::span<const uint64_t> weights,
                                              int threads);

}  // namespace tally
