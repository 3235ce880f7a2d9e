// Running a task for each segment of an archive, within the memory budget.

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

// Runs `task` for every segment, as ParallelFor does, and tells it how many
// threads it may use itself.
absl::Status ForEachSegment(
    const Archive& archive, const Resources& resources,
    const std::function<absl::Status(const format::SegmentEntry&, int threads)>&
        task);

}  // namespace tally
