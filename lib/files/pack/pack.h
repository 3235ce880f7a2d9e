// Files, from the filesystem into an archive.

#pragma once

#include <sys/stat.h>

#include <functional>
#include <memory>
#include <optional>
#include <string>

#include "lib/files/common/compression.h"
#include "lib/include/tally/change.h"
#include "lib/store/write/writer.h"
#include "lib/support/base/content.h"
#include "lib/support/base/listener.h"

namespace tally {

// Reads the plain bytes out of a content, which outlives the result. Failures
// carry the name given.
using Decompressor = std::function<absl::StatusOr<std::unique_ptr<Content>>(
    Compression, Content&, const std::string& name)>;

struct PackOptions {
  FileSet files;
  // Needed if the files are to be decompressed.
  Decompressor decompressor;
  // The archive's own file, as it was before this change. It is not stored.
  std::optional<struct stat> archive;
  // Follows the paths that are symbolic links, though not the links below them.
  bool follow_operands = false;
};

// Puts the files in `writer`, where they replace members of the same path, and
// does not commit. What is unchanged is neither read nor put. A file that
// changes, vanishes or cannot be read is a warning.
absl::Status Pack(const PackOptions& options, const Listener& listener,
                  Writer& writer);

}  // namespace tally
