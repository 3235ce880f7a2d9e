// The files of one pass over the logs.

#pragma once

#include <deque>
#include <functional>

#include "lib/files/collect/log_file.h"
#include "lib/files/pack/input.h"

namespace tally {

// Hears of a file that is left out of this pass. Its failure ends the job.
using LogFailure = std::function<absl::Status(const absl::Status&)>;

// Examines the regular files among `inputs`, each inode once. The result has
// those that hold any text, oldest first.
absl::StatusOr<std::deque<LogFile>> FindLogFiles(const Inputs& inputs,
                                                 LogReader& reader,
                                                 const LogFailure& failed);

}  // namespace tally
