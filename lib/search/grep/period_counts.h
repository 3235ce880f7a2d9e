// How many lines fall in each period of time.

#pragma once

#include <cstdint>
#include <map>
#include <mutex>
#include <optional>

#include "absl/time/time.h"
#include "lib/include/tally/histogram.h"

namespace tally {

// Thread-safe.
class PeriodCounts {
 public:
  // One thread's lines, by the start of their period.
  using Part = std::map<std::optional<absl::Time>, uint64_t>;

  // `length` is a whole number of seconds, at least 1.
  PeriodCounts(absl::Duration length, absl::TimeZone zone)
      : length_(length), zone_(zone) {}

  absl::Time StartOf(absl::Time time) const;
  void Add(const Part& part);

  // All but its totals.
  Histogram Finish();

 private:
  absl::Time StartAfter(absl::Time start) const;

  const absl::Duration length_;
  const absl::TimeZone zone_;
  std::mutex mutex_;
  Part lines_;
};

}  // namespace tally
