// The output of grep --histogram.

#pragma once

#include "absl/time/time.h"
#include "lib/include/tally/histogram.h"
#include "tools/tally/status.h"

namespace tally::cli {

// Prints a line for each period, with its start as the clocks of `zone` show
// it: as JSON, or with a bar on a terminal, or else as two fields.
absl::Status PrintHistogram(const Histogram& histogram, absl::Duration period,
                            absl::TimeZone zone, bool json);

}  // namespace tally::cli
