// --glob, --newer-than and --older-than.

#pragma once

#include <optional>
#include <string>
#include <vector>

#include "absl/time/time.h"
#include "lib/include/tally/reader.h"
#include "lib/include/tally/selection.h"
#include "tools/tally/command.h"

namespace tally::cli {

class SelectionFlags {
 public:
  void Declare(Arguments& arguments);

  // Reads the times again in `zone`, in place of the local one.
  absl::Status UseZone(absl::TimeZone zone);

  bool has_times() const { return newer_than_ || older_than_; }
  const MemberSelection& selection() const { return selection_; }

  // Warns if the flags leave no file in `subsets`, to which they were applied:
  // an answer of nothing would then say nothing of the text.
  void WarnIfEmpty(const ReaderSet& subsets) const;

 private:
  MemberSelection selection_;
  std::vector<std::string> globs_;
  std::optional<std::string> newer_than_;  // As typed.
  std::optional<std::string> older_than_;
};

}  // namespace tally::cli
