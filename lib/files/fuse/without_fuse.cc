#include "lib/files/fuse/session.h"

namespace tally {

absl::StatusOr<std::unique_ptr<FuseSession>> FuseSession::Mount(
    Filesystem&, const std::string& directory, Signals) {
  return absl::FailedPreconditionError(
      directory + ": cannot mount: this tally was built without FUSE");
}

}  // namespace tally
