// A filesystem, mounted through FUSE.

#pragma once

#include <memory>
#include <string>

#include "format/status.h"
#include "lib/files/mount/filesystem.h"

namespace tally {

// A process may have one at a time. While it lives it handles those of SIGHUP,
// SIGINT, SIGPIPE and SIGTERM that had their default actions.
class FuseSession {
 public:
  // Mounts read-only, nosuid and nodev, for this user alone. Starts no thread,
  // so the caller may fork before it serves; requests wait until then.
  // FailedPrecondition if the build or the machine lacks a part of FUSE. The
  // filesystem must outlive the session.
  static absl::StatusOr<std::unique_ptr<FuseSession>> Mount(
      Filesystem& filesystem, const std::string& directory);

  // Unmounts, if nobody has yet.
  virtual ~FuseSession() = default;

  // Answers the kernel, from as many threads as that takes, until the directory
  // is unmounted or SIGHUP, SIGINT or SIGTERM comes.
  virtual absl::Status Serve() = 0;
};

}  // namespace tally
