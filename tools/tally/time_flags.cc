#include "tools/tally/time_flags.h"

#include <unistd.h>

#include "absl/strings/str_cat.h"
#include "lib/include/tally/time.h"
#include "tools/tally/console.h"
#include "tools/tally/status.h"

namespace tally::cli {

void TimeFlags::Declare(Arguments& arguments) {
  const auto keep = [](std::optional<std::string>& value) {
    return [&value](const std::string& typed) {
      value = typed;
      return ParseTime(typed).status();
    };
  };
  arguments.Option("--since", "TIME",
                   "Select only lines whose own timestamp is TIME or later: a "
                   "date, a date and time, or an age such as 2h",
                   keep(since_));
  arguments.Option("--until", "TIME", "Select only lines before TIME",
                   keep(until_));
  arguments.Option("--timezone", "ZONE",
                   "The zone of times that state none, in lines and in flags: "
                   "local (the default), UTC, +01:00 or Europe/Paris",
                   [this](const std::string& typed) {
                     ASSIGN_OR_RETURN(zone_, ParseTimeZone(typed));
                     return absl::OkStatus();
                   });
  arguments.Number("--year",
                   "The year of syslog's timestamps (default: by each member's "
                   "mtime)",
                   9999, [this](uint64_t year) { year_ = year; });
  arguments.Option("--histogram", "PERIOD",
                   "Print how many lines are selected in each PERIOD, such as "
                   "5m, 1h or 1d",
                   [this](const std::string& typed) {
                     ASSIGN_OR_RETURN(period_, ParseDuration(typed));
                     return absl::OkStatus();
                   });
  arguments.Later("--since,--until,--timezone,--year,--histogram");
}

absl::Status TimeFlags::Finish(SearchRequest& request) const {
  const LineOptions& lines = request.lines;
  TimeOptions& times = request.times;
  const bool lists =
      lines.report != Report::kLines && lines.report != Report::kNothing;
  if (lists && (period_ || times.sort)) {
    return absl::InvalidArgumentError(
        absl::StrCat(period_ ? "--histogram" : "--sort time",
                     " does not go with -c, -l or -L"));
  }
  if (!zone_ && (since_ || until_ || period_ || times.sort)) {
    WarnOfUnknownZone();
  }
  times.zone = zone_;
  times.year = year_;
  if (!since_ && !until_) return absl::OkStatus();
  const absl::Time now = absl::Now();
  const absl::TimeZone zone = zone_.value_or(absl::LocalTimeZone());
  if (since_) {
    ASSIGN_OR_RETURN(times.since, ParseTime(*since_, now, zone));
  }
  if (until_) {
    ASSIGN_OR_RETURN(times.until, ParseTime(*until_, now, zone));
  }
  if (!since_ || !until_ || *times.since < *times.until)
    return absl::OkStatus();
  return absl::InvalidArgumentError(
      "--until must be later than --since; a date alone is the start of its "
      "day");
}

bool UndatedNotices::Admit() {
  constexpr uint64_t kMostOnTerminal = 10;
  const bool admitted = said_ < kMostOnTerminal || isatty(STDERR_FILENO) == 0;
  ++(admitted ? said_ : unsaid_);
  return admitted;
}

std::string UndatedNotices::Rest() const {
  if (unsaid_ == 0) return "";
  return absl::StrCat("and ", unsaid_,
                      " more; send standard error to a file to see them all");
}

}  // namespace tally::cli
