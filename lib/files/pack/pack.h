// Files, from the filesystem into an archive.

#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "lib/files/common/compression.h"
#include "lib/files/common/inode.h"
#include "lib/store/write/writer.h"
#include "lib/support/base/content.h"
#include "lib/support/base/listener.h"

namespace tally {

// Reads the plain bytes out of a content, which outlives the result. Failures
// carry the name given.
using Decompressor = std::function<absl::StatusOr<std::unique_ptr<Content>>(
    Compression, Content&, const std::string& name)>;

struct PackOptions {
  // Files and directories. One that does not exist fails the job.
  std::vector<std::string> paths;
  // More of them, from a list that may be stale. A missing one is a warning.
  std::vector<std::string> listed;
  // Where relative paths start.
  std::string directory = ".";
  // If not empty, standard input is stored under this name.
  std::string input_name;

  // Globs. Each is tried on every run of whole parts of a path, as in GNU tar.
  std::vector<std::string> excludes;
  // The archive itself.
  std::vector<FileId> skipped;
  bool dereference = false;
  // Compares a file's bytes with its member's even if size and mtime agree.
  bool checksum = false;
  // Stores no owners, and no mtime after `epoch`.
  bool reproducible = false;
  std::optional<Time> epoch;
  // If set, "app.log.gz" is stored as "app.log".
  Decompressor decompress;

  // Adds to `excludes`. As in GNU tar, slashes at its end do not count.
  void Exclude(std::string glob) {
    while (glob.ends_with('/')) glob.pop_back();
    if (!glob.empty()) excludes.push_back(std::move(glob));
  }
};

// Puts the files in `writer`, where they replace members of the same path, and
// does not commit. What is unchanged is neither read nor put. A file that
// changes, vanishes or cannot be read is a warning.
absl::Status Pack(const PackOptions& options, const Listener& listener,
                  Writer& writer);

}  // namespace tally
