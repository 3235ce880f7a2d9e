// Which log each file holds.

#pragma once

#include <cstdint>
#include <deque>
#include <span>
#include <string>
#include <vector>

#include "lib/files/collect/find_logs.h"
#include "lib/files/collect/known_logs.h"
#include "lib/files/collect/log_file.h"
#include "lib/store/read/archive.h"
#include "lib/support/base/content.h"

namespace tally {

// One log, and the files that hold it.
struct LogMatch {
  const KnownLog* known = nullptr;  // Null for a new log.
  // The file that has all of the member, and perhaps more. Null if none does.
  const LogFile* file = nullptr;
  std::vector<const LogFile*> copies;  // They have no more than those two.
  uint64_t start = 0;                  // Where a new log begins in its file.
  bool damaged = false;                // The member must be stored again.
};

struct LogMatchOptions {
  const Archive* archive = nullptr;    // Null if it is new.
  std::span<const std::string> roots;  // The stored paths of the operands.
  bool checksum = false;  // Compares all of each member with its file.
  LogFailure failed;
  Reporter notice;
};

// `files` are oldest first, and so is the result.
absl::StatusOr<std::vector<LogMatch>> MatchLogs(std::deque<LogFile>& files,
                                                const KnownLogs& known,
                                                LogReader& reader,
                                                const LogMatchOptions& options);

}  // namespace tally
