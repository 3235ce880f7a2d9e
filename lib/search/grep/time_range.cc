#include "lib/search/grep/time_range.h"

#include <algorithm>

#include "absl/time/civil_time.h"
#include "lib/search/output/line_clock.h"

namespace tally {
namespace {

using format::Timestamp;

constexpr int64_t kSecondsADay = 86400;
constexpr int64_t kMinutesADay = 1440;
// Beyond any timestamp.
constexpr int64_t kFarthestSecond = int64_t{1} << 42;

int64_t BoundedSeconds(absl::Time time) {
  return std::clamp(absl::ToUnixSeconds(time), -kFarthestSecond,
                    kFarthestSecond);
}

// The least and the greatest offset that `zone` has near a time.
std::pair<int, int> OffsetsNear(int64_t seconds, absl::TimeZone zone) {
  const auto at = [&](int days) {
    return zone.At(absl::FromUnixSeconds(seconds + days * kSecondsADay)).offset;
  };
  return std::minmax({at(-2), at(0), at(2)});
}

int64_t MinuteOfDay(absl::CivilDay day) {
  return (day - absl::CivilDay(1970)) * kMinutesADay;
}

}  // namespace

TimeRange::TimeRange(const TimeOptions& options)
    : zone_(ZoneOf(options)), year_(options.year) {
  instants_ = {BoundedSeconds(options.since.value_or(absl::InfinitePast())),
               BoundedSeconds(options.until.value_or(absl::InfiniteFuture()) -
                              absl::Nanoseconds(0.25))};
  local_ = {instants_.low + OffsetsNear(instants_.low, zone_).first,
            instants_.high + OffsetsNear(instants_.high, zone_).second};
}

bool TimeRange::Meets(const format::TimeSpans& spans,
                      std::optional<int64_t> mtime_seconds) const {
  if (instants_.Meet(spans.by_kind[Timestamp::kZoned]) ||
      local_.Meet(spans.by_kind[Timestamp::kLocal])) {
    return true;
  }
  const format::TimeSpan yearless = spans.by_kind[Timestamp::kYearless];
  if (yearless.empty()) return false;
  if (year_ || mtime_seconds) {
    return MeetsYearless(yearless, {zone_, year_, mtime_seconds.value_or(0)});
  }
  if (local_.high - local_.low > 365 * kSecondsADay) return true;
  // The range touches two years at most.
  const auto meets_in_year_of = [&](int64_t seconds) {
    const auto year = (absl::CivilSecond(1970) + seconds).year();
    return MeetsYearless(yearless, {zone_, static_cast<int>(year), 0});
  };
  return meets_in_year_of(local_.low) || meets_in_year_of(local_.high);
}

bool TimeRange::DependsOnMtime(const format::TimeSpans& spans) const {
  return !year_ && !spans.by_kind[Timestamp::kYearless].empty();
}

// Day by day, as neighbouring days may fall in different years.
bool TimeRange::MeetsYearless(format::TimeSpan span,
                              const Calendar& calendar) const {
  const absl::CivilDay new_year(format::kYearOfYearless);
  const int64_t skipped = (span.first - MinuteOfDay(new_year)) / kMinutesADay;
  for (absl::CivilDay day = new_year + std::max<int64_t>(skipped, 0);
       day.year() == new_year.year() && MinuteOfDay(day) <= span.last; ++day) {
    const int64_t start = MinuteOfDay(day);
    const int64_t shift = MinuteOfDay(calendar.DayOf(day)) - start;
    if (local_.Meet({std::max(span.first, start) + shift,
                     std::min(span.last, start + kMinutesADay - 1) + shift})) {
      return true;
    }
  }
  return false;
}

bool TimeRange::Excludes(const format::Commit& commit) const {
  // Without zeros there are no holes, and no timestamps in UTF-16.
  return commit.byte_counts[0] == 0 &&
         std::ranges::all_of(commit.segments, [&](const auto& segment) {
           const std::optional<format::TimeSpans>& spans = segment.times;
           return spans && !spans->undated && !spans->open && !Meets(*spans);
         });
}

}  // namespace tally
