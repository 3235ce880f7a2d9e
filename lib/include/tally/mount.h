// An archive as a read-only filesystem, through FUSE 3. tally.h has the
// failures that any call may return.
#pragma once

#include <memory>
#include <string>

#include "absl/status/status.h"
#include "absl/status/statusor.h"
#include "job.h"
#include "reader.h"

namespace tally {
inline namespace v1 {

struct MountOptions {
  // Makes SIGHUP, SIGINT and SIGTERM end Serve, and ignores SIGPIPE, where they
  // have their default actions. For one mount in a process at a time.
  bool handle_signals = false;

  // `warning` hears of each member that is left out, as it is unsafe or Linux
  // cannot show it. `problem` hears once of each file that a read fails in.
  // That read fails with EIO, and the mount goes on. The text cache leaves a
  // sixteenth of `memory` for ReaderOptions::cache_bytes.
  JobOptions job = {};
};

// One commit, shown in a directory that only this user can enter. It keeps
// copies of the reader and the options, and unmounts when it is destroyed. One
// that has been moved from may only be assigned to or destroyed.
class Mount {
 public:
  // Reads all the members' names, and mounts. It leaves no thread running, so
  // the caller may fork before it serves; requests wait until then.
  // FailedPrecondition if the build or the machine lacks a part of FUSE, and
  // Unavailable if a mount whose server has died is in the way.
  static absl::StatusOr<Mount> Open(const Reader& archive,
                                    const std::string& directory,
                                    const MountOptions& options = {});

  Mount(Mount&& other) noexcept;
  Mount& operator=(Mount&& other) noexcept;
  ~Mount();

  // Answers the kernel, on threads of its own, until the directory is unmounted
  // or Stop is called. It returns unmounted, and may be called only once.
  absl::Status Serve();

  // Makes Serve return soon, or at once if it has not begun. For any thread,
  // but not for a signal handler or the job's callbacks.
  void Stop();

 private:
  struct State;

  explicit Mount(std::unique_ptr<State> state);

  std::unique_ptr<State> state_;
};

}  // namespace v1
}  // namespace tally
