// grep's flags that go by the times of lines.

#pragma once

#include <cstdint>
#include <optional>
#include <string>

#include "absl/time/time.h"
#include "lib/include/tally/search.h"
#include "tools/tally/command.h"

namespace tally::cli {

class TimeFlags {
 public:
  void Declare(Arguments& arguments);

  // Fills in the range, zone and year, once the report is settled.
  absl::Status Finish(SearchRequest& request) const;

  // The period of --histogram.
  const std::optional<absl::Duration>& period() const { return period_; }

 private:
  // As typed, since --timezone may come after them.
  std::optional<std::string> since_;
  std::optional<std::string> until_;
  std::optional<absl::TimeZone> zone_;
  std::optional<int> year_;
  std::optional<absl::Duration> period_;
};

// Keeps the notices of members without timestamps from filling a terminal.
class UndatedNotices {
 public:
  // Whether to say one more.
  bool Admit();
  // Of those that were not said. Empty if all were.
  std::string Rest() const;

 private:
  uint64_t said_ = 0;
  uint64_t unsaid_ = 0;
};

}  // namespace tally::cli
