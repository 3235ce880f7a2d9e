// Searching every version that archives hold, as `tally grep --history` does.
#pragma once

#include <cstdint>
#include <functional>
#include <span>

#include "absl/status/statusor.h"
#include "job.h"
#include "print.h"
#include "query.h"
#include "reader.h"
#include "search.h"
#include "source.h"

namespace tally {
inline namespace v1 {

// The commits with these numbers, and all between.
struct CommitRange {
  uint64_t first = 0;
  uint64_t last = 0;

  friend bool operator==(const CommitRange&, const CommitRange&) = default;
};

// As SearchVisitor. Each also gets the commits in which the result held:
// ascending, and with gaps between the ranges.
struct HistoryVisitor {
  std::function<bool(const FoundLine&, std::span<const CommitRange>)> line =
      nullptr;
  std::function<bool(const FoundMember&, std::span<const CommitRange>)> member =
      nullptr;
};

// As Search, in each reader's commit and all before it. A content is searched
// once, however many commits have it.
//
// Versions of a path that have a result in common give it once. That is a line
// with the same text, wherever it lies; with context, a run of such lines; or
// the same count. Its line numbers and offsets are those in the last commit. A
// text that a version has n times is n results.
//
// An archive's results are held in memory, and come when it has been searched:
// by their first commit and then by path, or if the request sorts paths, the
// other way round. ResourceExhausted if they pass JobOptions::memory. The
// totals count each version that was searched.
absl::StatusOr<SearchTotals> SearchHistory(const ReaderSet& archives,
                                           const SearchRequest& request,
                                           const HistoryVisitor& visitor,
                                           const JobOptions& job = {});

// The same, printed as by PrintSearch. Text has the commits before the member's
// name, as "3-7,9:", and JSON has them in each object, as [[3,7],[9,9]].
absl::StatusOr<SearchTotals> PrintHistorySearch(const ReaderSet& archives,
                                                const SearchRequest& request,
                                                const PrintOptions& print,
                                                Sink& out,
                                                const JobOptions& job = {});

}  // namespace v1
}  // namespace tally
