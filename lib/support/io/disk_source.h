// Files that are only read.

#pragma once

#include <memory>
#include <string>

#include "format/status.h"
#include "lib/include/tally/source.h"

namespace tally {

// Whether a source may close its file when descriptors run short, and open it
// again to read. It then fails if the file has been replaced.
enum class Reopening { kNever, kAllowed };

// Takes no lock. A pipe is first copied to a temporary file that has no name.
absl::StatusOr<std::shared_ptr<Source>> OpenForReading(
    const std::string& path, Reopening reopening = Reopening::kNever);

// The same for a descriptor, which stays the caller's.
absl::StatusOr<std::shared_ptr<Source>> DuplicateForReading(
    int fd, const std::string& name);

}  // namespace tally
