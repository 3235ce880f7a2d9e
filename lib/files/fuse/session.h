// A filesystem, mounted through FUSE.

#pragma once

#include <memory>
#include <string>

#include "format/status.h"
#include "lib/files/mount/filesystem.h"

namespace tally {

class FuseSession {
 public:
  // Whether to handle those of SIGHUP, SIGINT, SIGPIPE and SIGTERM that have
  // their default actions. Only one session in a process may.
  enum class Signals { kLeave, kHandle };

  // Mounts read-only, nosuid and nodev, for this user alone. Starts no thread,
  // so the caller may fork before it serves; requests wait until then.
  // FailedPrecondition if the build or the machine lacks a part of FUSE. The
  // filesystem must outlive the session.
  static absl::StatusOr<std::unique_ptr<FuseSession>> Mount(
      Filesystem& filesystem, const std::string& directory, Signals signals);

  // Unmounts, if nobody has yet.
  virtual ~FuseSession() = default;

  // Answers the kernel, from as many threads as that takes, until the directory
  // is unmounted, Stop is called or a handled signal comes. Then it unmounts.
  virtual absl::Status Serve() = 0;

  // For any thread that is not serving.
  virtual void Stop() = 0;
};

}  // namespace tally
