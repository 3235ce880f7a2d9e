#include "lib/include/tally/histogram.h"

#include <string_view>

#include "lib/api/search.h"
#include "lib/search/grep/period_counts.h"
#include "lib/search/output/line_clock.h"

namespace tally {
inline namespace v1 {

absl::StatusOr<Histogram> MakeHistogram(const ReaderSet& archives,
                                        const SearchRequest& request,
                                        absl::Duration period,
                                        const JobOptions& job) {
  return api::RunJob(job, [&](api::Job& running) -> absl::StatusOr<Histogram> {
    if (period < absl::Seconds(1) || period > absl::Hours(24 * 366 * 10'000) ||
        period % absl::Seconds(1) != absl::ZeroDuration()) {
      return absl::InvalidArgumentError(
          "a histogram's period must be whole seconds, from one second to "
          "10,000 years");
    }
    SearchRequest counting = request;
    counting.lines.report = Report::kCount;
    counting.times.report = true;
    counting.sort_by_path = counting.sort_by_version = false;
    ASSIGN_OR_RETURN(const Matcher matcher, api::CompilePatterns(counting));
    const auto ignore = [](std::string_view) { return absl::OkStatus(); };
    OutputSink sink(ignore, ignore);
    PeriodCounts periods(period, ZoneOf(request.times));
    ASSIGN_OR_RETURN(const SearchTotals totals,
                     api::RunSearch(archives, counting, matcher, nullptr, sink,
                                    running, &periods));
    Histogram histogram = periods.Finish();
    histogram.totals = totals;
    return histogram;
  });
}

}  // namespace v1
}  // namespace tally
