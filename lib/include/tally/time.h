// Durations, times and zones as people type them, read as the tally command
// does. All of these are thread-safe. Text that is not understood fails with
// InvalidArgument, and the message gives examples of what is.
#pragma once

#include <string_view>

#include "absl/status/statusor.h"
#include "absl/time/clock.h"
#include "absl/time/time.h"

namespace tally {
inline namespace v1 {

// Numbers with units, which add up: "90d", "1h30m", "1.5 hours". The units are
// ms, s, m (minutes), h, d (24 hours), w and y (365 days), or their names. The
// result may be zero, and is at most 10,000 years.
absl::StatusOr<absl::Duration> ParseDuration(std::string_view text);

// One of these:
//
//   2024-03-05                 the midnight that starts that day in `zone`
//   2024-03-05 14:30           with T or a space; seconds and a fraction of one
//                              may follow
//   2024-03-05T14:30:07+01:00  in its own zone: Z, UTC, +01, +0100 or +01:00
//   @1709645407                seconds since 1970
//   90d, 90d ago               a duration before `now`
//   now, today, yesterday      a day starts at midnight in `zone`
//   tuesday, last tuesday      the latest before today
//
// A time that the clocks of `zone` skip or repeat has the offset that held
// before they changed.
absl::StatusOr<absl::Time> ParseTime(
    std::string_view text, absl::Time now = absl::Now(),
    absl::TimeZone zone = absl::LocalTimeZone());

// "UTC", "local", an offset such as "+01:00", or a name in the system's zone
// database such as "Europe/Paris".
absl::StatusOr<absl::TimeZone> ParseTimeZone(std::string_view text);

}  // namespace v1
}  // namespace tally
