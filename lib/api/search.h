// What the public forms of a search share.

#pragma once

#include <functional>
#include <string_view>

#include "format/status.h"
#include "lib/api/job.h"
#include "lib/include/tally/print.h"
#include "lib/include/tally/search.h"
#include "lib/search/grep/period_counts.h"
#include "lib/search/output/sink.h"
#include "lib/search/pattern/matcher.h"

namespace tally::api {

absl::StatusOr<Matcher> CompilePatterns(const SearchRequest& request);

// Gives `sink` what `print` describes, or records if that is null. `periods` is
// as in SearchOptions.
absl::StatusOr<SearchTotals> RunSearch(const ReaderSet& archives,
                                       const SearchRequest& request,
                                       const Matcher& matcher,
                                       const PrintOptions* print,
                                       ResultSink& sink, Job& job,
                                       PeriodCounts* periods = nullptr);

// The three steps of RunSearch.
void WarnOfPatterns(const Matcher& matcher, Job& job);
absl::StatusOr<SearchTotals> SearchArchives(const ReaderSet& archives,
                                            const SearchRequest& request,
                                            const Matcher& matcher,
                                            const PrintOptions* print,
                                            ResultSink& sink, Job& job,
                                            PeriodCounts* periods = nullptr);
absl::StatusOr<SearchTotals> EndSearch(const ReaderSet& archives,
                                       const SearchRequest& request,
                                       SearchTotals totals, Job& job);

// Runs `search` with a sink that leads to `out`, and ends the output.
absl::StatusOr<SearchTotals> PrintWith(
    const SearchRequest& request, const PrintOptions& print, Sink& out,
    Job& job,
    const std::function<absl::StatusOr<SearchTotals>(ResultSink&)>& search);

absl::Status NoticeBinaryMatch(std::string_view name, Job& job);

// Fails unless `visitor` has the callback that `report` needs.
template <typename Visitor>
absl::Status CheckVisitor(const Visitor& visitor, Report report) {
  const bool served = report == Report::kLines
                          ? visitor.line != nullptr
                          : visitor.member || report == Report::kNothing;
  return served ? absl::OkStatus()
                : absl::InvalidArgumentError("the callback is empty");
}

// A search that was not asked for offsets leaves them inexact.
inline void DropUnaskedOffsets(const SearchRequest& request,
                               SearchBatch& batch) {
  if (request.offsets) return;
  for (FoundLine& line : batch.lines) line.offset = 0;
}

}  // namespace tally::api
