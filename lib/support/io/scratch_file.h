// Temporary files. Each is encrypted under a random key that only this process
// holds, so that what is set aside cannot be read from the disk afterwards.

#pragma once

#include <memory>
#include <string>

#include "lib/support/io/file.h"

namespace tally {

// An empty file in $TMPDIR that goes when it is closed. Failures call it
// `name`. It cannot be truncated. A read is DataLoss if the disk gives back
// other bytes than it took.
absl::StatusOr<std::shared_ptr<File>> CreateScratchFile(std::string name);

// The same, kept in the empty file `disk`.
absl::StatusOr<std::shared_ptr<File>> ScratchFileIn(std::shared_ptr<File> disk);

}  // namespace tally
