// Compares the range of times that a search asks for with stored spans.

#pragma once

#include <cstdint>
#include <optional>

#include "absl/time/time.h"
#include "format/commit.h"
#include "format/time_spans.h"
#include "lib/include/tally/search.h"
#include "lib/support/base/calendar.h"

namespace tally {

// Its answers may err towards yes. Thread-safe.
class TimeRange {
 public:
  explicit TimeRange(const TimeOptions& options);

  // Whether a timestamp in `spans` may be in the range: in a member with this
  // mtime, or without one in any member.
  bool Meets(const format::TimeSpans& spans,
             std::optional<int64_t> mtime_seconds = std::nullopt) const;
  // Whether an mtime could change the answer.
  bool DependsOnMtime(const format::TimeSpans& spans) const;

  // Whether the commit alone shows that every member has timestamps, and that
  // no line is in the range.
  bool Excludes(const format::Commit& commit) const;

 private:
  // Seconds, with both ends included.
  struct Bounds {
    int64_t low = 0;
    int64_t high = 0;

    bool Meet(format::TimeSpan minutes) const {
      return !minutes.empty() && minutes.first * 60 <= high &&
             minutes.last * 60 + 59 >= low;
    }
  };

  bool MeetsYearless(format::TimeSpan span, const Calendar& calendar) const;

  const absl::TimeZone zone_;
  const std::optional<int> year_;
  Bounds instants_;
  Bounds local_;  // As the zone's clocks show them.
};

}  // namespace tally
