// The weights of a subset of an archive, which count its own members alone.

#pragma once

#include <cstdint>

#include "format/commit.h"
#include "format/status.h"
#include "lib/store/read/archive.h"

namespace tally {

struct SubsetWeights {
  // Without the segments that hold nothing of the subset. Its byte counts are
  // still those of the whole archive.
  format::Commit commit;
  uint64_t content_bytes = 0;
};

// Lists the subset's members, and opens no segment.
absl::StatusOr<SubsetWeights> WeighSubset(const Archive& subset);

// The same for one segment, from the pages of the catalog that refer to it. Its
// live bytes are 0 if it holds nothing of the subset.
absl::StatusOr<format::SegmentEntry> WeighSegment(
    const Archive& subset, const format::SegmentEntry& entry);

// The time that it takes to list an archive's members, in nanoseconds.
double ListingCost(const Archive& archive);

}  // namespace tally
