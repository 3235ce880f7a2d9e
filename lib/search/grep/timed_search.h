// A search that may go by the times of lines. Beside the stages in search.h:
//
// - time_range, time_filter: rule out pieces by their spans, before planning.
// - time_slices: rule out blocks of lines within the rest.
// - dated_excerpts, member_times: get the timestamp that a line inherits, for
//   the searcher's clock (output/line_clock.h).
// - undated: name the members that have none.
// - time_sorter, period_counts: put the lines in order, or count them.

#pragma once

#include "format/status.h"
#include "lib/search/grep/options.h"
#include "lib/search/output/sink.h"
#include "lib/search/pattern/matcher.h"
#include "lib/store/read/archive_list.h"

namespace tally {

// As Search, which neither checks the TimeOptions nor sorts by time.
absl::StatusOr<SearchTotals> TimedSearch(const ArchiveList& archives,
                                         const Matcher& matcher,
                                         SearchOptions options,
                                         ResultSink& sink);

}  // namespace tally
