// A caller's FileSet, made ready for the library.

#pragma once

#include <string>

#include "absl/status/statusor.h"
#include "lib/files/pack/pack.h"
#include "lib/include/tally/change.h"

namespace tally::api {

// Checks the paths, and guards the stream.
absl::StatusOr<PackOptions> PackOptionsOf(FileSet files);

// Notes the archive's own file, so that it is not stored. Call once it is
// locked, and so sure to stay the same file. `archive` is empty for a sink.
void NoteArchiveFile(const std::string& archive, PackOptions& options);

}  // namespace tally::api
