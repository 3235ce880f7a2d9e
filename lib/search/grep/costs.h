// What work on a segment costs, for those who plan it. Times are nanoseconds of
// one core.

#pragma once

#include <cstdint>
#include <functional>
#include <span>

#include "lib/store/read/archive.h"
#include "lib/support/base/parallel.h"

namespace tally {

// From a node of a coded trie to one child.
inline constexpr double kStepCost = 1500;

uint64_t RowCount(std::span<const Node> nodes);

// Each in its cheapest way.
double LeastLocateCost(const Segment& segment, uint64_t hits);
double LeastReadCost(const Segment& segment, uint64_t bytes);
double ScanCost(const Segment& segment);

uint32_t LargestSegmentBytes(const Archive& archive);

// How many of the archive's segments may be decoded at once.
int SegmentWorkers(const Archive& archive, const Resources& resources);

// Runs `task` for every segment, as ParallelFor does, and tells it how many
// threads it may use itself.
absl::Status ForEachSegment(
    const Archive& archive, const Resources& resources,
    const std::function<absl::Status(const format::SegmentEntry&, int threads)>&
        task);

}  // namespace tally
