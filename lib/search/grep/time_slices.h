// The parts of some pieces that may hold lines in the range of times.

#pragma once

#include <cstdint>
#include <optional>
#include <span>

#include "format/status.h"
#include "lib/index/segment/segment.h"
#include "lib/search/grep/job.h"
#include "lib/search/grep/plan.h"

namespace tally {

// Keeps, of the pieces that are `wanted`, the blocks that the job's range does
// not rule out, and enough others for context. `wanted` ascends.
// Nothing if there is no range, or all is kept.
absl::StatusOr<std::optional<LineFilter>> FilterByTimes(
    SearchJob& job, const Segment& segment, const SegmentPlan& plan,
    std::span<const uint32_t> wanted);

// Those of `slices` that lie in `piece`.
std::span<const LineSlice> SlicesOfPiece(std::span<const LineSlice> slices,
                                         uint32_t piece);

// How many bytes of the pieces that are `wanted` a scan must read.
uint64_t BytesToScan(std::span<const Piece> pieces,
                     std::span<const uint32_t> wanted,
                     const LineFilter* filter);

}  // namespace tally
