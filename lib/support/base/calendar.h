// Gives a timestamp the zone and the year that it lacks.

#pragma once

#include <cstdint>
#include <optional>

#include "absl/time/civil_time.h"
#include "absl/time/time.h"
#include "format/timestamp.h"

namespace tally {

// For the lines of one member. Cheap to copy.
class Calendar {
 public:
  // A date without a year is in `year` if that is set. Otherwise it is the
  // latest such date up to the day after `mtime_seconds`: the day more allows
  // for a writer in another zone.
  Calendar(absl::TimeZone zone, std::optional<int> year, int64_t mtime_seconds);

  absl::Time TimeOf(const format::Timestamp& timestamp) const;

  // The day that the month and day of `yearless` stand for.
  absl::CivilDay DayOf(absl::CivilDay yearless) const;

 private:
  absl::TimeZone zone_;
  absl::CivilDay latest_;
};

}  // namespace tally
