// How many segments fit in the memory budget at once.

#pragma once

#include <cstdint>
#include <functional>

#include "lib/store/read/archive.h"
#include "lib/support/base/parallel.h"

namespace tally {

uint32_t LargestSegmentBytes(const Archive& archive);

// About what it takes to decode the largest of them whole.
uint64_t DecodingMemory(const Archive& archive);

// How many of the archive's segments may be decoded at once.
int SegmentWorkers(const Archive& archive, const Resources& resources);

// Gives `visit` each segment in order, one at a time but from any thread. The
// heads of a remote archive are fetched together.
absl::Status ForEachSegmentHead(
    const Archive& archive,
    const std::function<void(const format::SegmentEntry&, const Segment&)>&
        visit);

}  // namespace tally
