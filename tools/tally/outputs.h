// The files that pack, add, import and export write.

#pragma once

#include <functional>
#include <memory>
#include <string>

#include "lib/io/disk_file.h"
#include "lib/write/writer.h"

namespace tally::cli {

// "-" is standard output, unless that is a terminal.
absl::StatusOr<std::shared_ptr<NewFile>> CreateOutput(const std::string& path,
                                                      bool force);

// Puts members in a writer, and does not commit.
using Filler = std::function<absl::Status(Writer&)>;

// Writes a new archive, which appears only if all goes well.
absl::Status CreateArchive(const std::string& path, bool force,
                           const WriteOptions& options, const Filler& fill);

// Changes an archive, or creates it. If another process creates it meanwhile,
// `fill` runs again on that one, unless it is kOnce: it drains a pipe.
enum class Fills { kOnce, kAgain };
absl::Status GrowArchive(const std::string& path, const WriteOptions& options,
                         Fills fills, const Filler& fill);

}  // namespace tally::cli
