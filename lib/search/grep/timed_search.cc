#include "lib/search/grep/timed_search.h"

#include "lib/search/grep/search.h"
#include "lib/search/grep/time_sorter.h"

namespace tally {

absl::StatusOr<SearchTotals> TimedSearch(const ArchiveList& archives,
                                         const Matcher& matcher,
                                         SearchOptions options,
                                         ResultSink& sink) {
  TimeOptions& times = options.times;
  if (times.since && times.until && *times.since >= *times.until) {
    return absl::InvalidArgumentError("the range of times is empty");
  }
  if (times.year && (*times.year < 0 || *times.year > 9999)) {
    return absl::InvalidArgumentError("the year must be from 0 to 9999");
  }
  times.sort &= options.lines.report == Report::kLines;
  if (!times.sort) return Search(archives, matcher, options, sink);

  // Lines with equal times must not go by how they are stored.
  options.sort_by_path = true;
  options.pause = nullptr;
  constexpr uint64_t kSorterShare = 16;
  TimeSorter sorter(sink, options.resources.memory / kSorterShare);
  ASSIGN_OR_RETURN(const SearchTotals totals,
                   Search(archives, matcher, options, sorter));
  RETURN_IF_ERROR(sorter.Finish());
  return totals;
}

}  // namespace tally
