// The first lines of a long search, ahead of its first large read. They come at
// once, and a reader that wants no more, such as `head`, is soon noticed.

#pragma once

#include "format/member.h"
#include "format/status.h"
#include "lib/search/grep/job.h"
#include "lib/search/grep/member_searcher.h"
#include "lib/search/grep/ordered_output.h"
#include "lib/search/grep/plan.h"

namespace tally {

// The most that a search may spend to print early, as a share of its cost.
inline constexpr double kPreviewShare = 0.1;

// Whether output goes out as it comes, and the segment may give much of it.
bool MayPrintEarly(const SearchJob& job, const SegmentPlan& plan);

// Searches the start of `member` in reads that grow, until it has printed a few
// screens or their cost would pass `allowance`. Then rewinds `searcher`, which
// writes to `sink` and must search that member next. Leaves it to that search
// to report damage.
absl::Status Preview(const SearchJob& job, const Member& member,
                     double allowance, MemberSearcher& searcher,
                     TaskSink& sink);

}  // namespace tally
