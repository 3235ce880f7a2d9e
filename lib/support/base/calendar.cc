#include "lib/support/base/calendar.h"

#include <algorithm>

namespace tally {
namespace {

// An mtime may be any number, and this is past the year 30,000.
constexpr int64_t kFarthestMtime = int64_t{1} << 40;

absl::CivilDay DayAfter(int64_t seconds, absl::TimeZone zone) {
  seconds = std::clamp(seconds, -kFarthestMtime, kFarthestMtime);
  return absl::ToCivilDay(absl::FromUnixSeconds(seconds), zone) + 1;
}

}  // namespace

Calendar::Calendar(absl::TimeZone zone, std::optional<int> year,
                   int64_t mtime_seconds)
    : zone_(zone),
      latest_(year ? absl::CivilDay(*year, 12, 31)
                   : DayAfter(mtime_seconds, zone)) {}

absl::Time Calendar::TimeOf(const format::Timestamp& timestamp) const {
  const absl::Duration fraction = absl::Nanoseconds(timestamp.nanoseconds);
  if (timestamp.kind == format::Timestamp::kZoned) {
    return absl::FromUnixSeconds(timestamp.seconds) + fraction;
  }
  absl::CivilSecond civil = absl::CivilSecond(1970) + timestamp.seconds;
  if (timestamp.kind == format::Timestamp::kYearless) {
    const absl::CivilDay day(civil);
    civil = absl::CivilSecond(DayOf(day)) + (civil - absl::CivilSecond(day));
  }
  return zone_.At(civil).pre + fraction;
}

absl::CivilDay Calendar::DayOf(absl::CivilDay yearless) const {
  for (absl::civil_year_t year = latest_.year();; --year) {
    const absl::CivilDay day(year, yearless.month(), yearless.day());
    // Most years lack 29 February.
    if (day <= latest_ && day.day() == yearless.day()) return day;
  }
}

}  // namespace tally
