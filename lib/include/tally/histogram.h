// How many of a search's lines fall in each period of time.
#pragma once

#include <cstdint>
#include <vector>

#include "absl/status/statusor.h"
#include "absl/time/time.h"
#include "job.h"
#include "reader.h"
#include "search.h"

namespace tally {
inline namespace v1 {

struct Histogram {
  static constexpr int64_t kMostFilledPeriods = 100'000;

  struct Period {
    absl::Time start = {};
    uint64_t lines = 0;

    friend bool operator==(const Period&, const Period&) = default;
  };

  // In order, from the first that has a line to the last. Those with none are
  // left out if there would be more than kMostFilledPeriods in all.
  std::vector<Period> periods = {};
  uint64_t undated_lines = 0;  // 0 if the search has a range of times.
  SearchTotals totals = {};
};

// Counts the lines that `request` selects, as Report::kCount does, by their
// times (TimeOptions). Its report and its orders are ignored.
//
// Periods follow the clocks of the request's zone, counted from a Monday's
// midnight: so a day starts at midnight, even one of 23 hours. InvalidArgument
// unless `period` is a whole number of seconds, at least 1. Otherwise it fails,
// and gives notices, as Search does.
absl::StatusOr<Histogram> MakeHistogram(const ReaderSet& archives,
                                        const SearchRequest& request,
                                        absl::Duration period,
                                        const JobOptions& job = {});

}  // namespace v1
}  // namespace tally
