// The files that commands create.

#pragma once

#include <memory>
#include <string>

#include "lib/support/io/disk_file.h"

namespace tally::cli {

// These fail for "-": if standard output is a terminal, and always.
absl::Status RefuseTerminal(const std::string& path);
absl::Status RequireFile(const char* command, const std::string& path);

// "-" is standard output, unless that is a terminal.
absl::StatusOr<std::shared_ptr<NewFile>> CreateOutput(const std::string& path,
                                                      bool force,
                                                      const Reporter& waiting);

// Adds to a failure that says a file exists.
absl::Status AdviseForce(const absl::Status& failure);

}  // namespace tally::cli
