// --head, --tail, --lines and --bytes.

#pragma once

#include <string>

#include "lib/include/tally/content.h"
#include "tools/tally/command.h"

namespace tally::cli {

class RangeFlags {
 public:
  void Declare(Arguments& arguments);

  bool given() const { return !flag_.empty(); }
  const ContentRange& range() const { return range_; }

 private:
  absl::Status Take(const char* flag, absl::StatusOr<ContentRange> range);

  std::string flag_;  // The one that was given.
  ContentRange range_;
};

}  // namespace tally::cli
