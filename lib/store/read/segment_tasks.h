// How many segments fit in the memory budget at once.

#pragma once

#include <cstdint>

#include "lib/store/read/archive.h"
#include "lib/support/base/parallel.h"

namespace tally {

uint32_t LargestSegmentBytes(const Archive& archive);

// About what it takes to decode the largest of them whole.
uint64_t DecodingMemory(const Archive& archive);

// How many of the archive's segments may be decoded at once.
int SegmentWorkers(const Archive& archive, const Resources& resources);

}  // namespace tally
