// Excerpts from which the time of each candidate's line can be told.

#pragma once

#include <cstdint>
#include <vector>

#include "format/status.h"
#include "lib/index/segment/segment.h"
#include "lib/search/grep/job.h"
#include "lib/search/grep/plan.h"

namespace tally {

struct DatedExcerpts {
  // Each reaches back to a timestamp, or to the start of its piece.
  std::vector<Excerpt> excerpts;
  // The wanted pieces that are better scanned, ascending. They have none.
  std::vector<uint32_t> to_scan;
};

// Finds the lines of the plan's candidates, with more lines before them for as
// long as that is needed and is cheaper than a scan. `surroundings` stand in
// for the plan's own, and `wanted` is by piece.
absl::StatusOr<DatedExcerpts> FindDatedExcerpts(const SearchJob& job,
                                                const Segment& segment,
                                                const SegmentPlan& plan,
                                                Surroundings surroundings,
                                                const std::vector<bool>& wanted,
                                                ReadOptions options);

}  // namespace tally
