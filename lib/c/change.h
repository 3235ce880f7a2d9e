// What the calls that write share.

#pragma once

#include <string>

#include "format/status.h"
#include "lib/c/archive.h"
#include "lib/c/call.h"
#include "lib/include/tally/c/write.h"
#include "lib/include/tally/change.h"

namespace tally::c {

struct GivenChange {
  ChangeOptions options;
  const tally_sink* sink = nullptr;
  Remote remote;
};

absl::StatusOr<GivenChange> ChangeOf(const tally_change* given);

// The path of an archive that is changed in place, and so cannot be a sink.
absl::StatusOr<std::string> PathToUpdate(const char* archive,
                                         const GivenChange& change);

// Stores the commit in `out`, unless that is null.
absl::Status StoreCommit(const absl::StatusOr<CommitInfo>& commit,
                         tally_commit* out);

// Runs `write(change)`, which returns a commit, as the body of a call.
template <typename Write>
tally_error* RunChange(const tally_change* given, tally_commit* commit,
                       const Write& write) {
  return Run([&]() -> absl::Status {
    ASSIGN_OR_RETURN(const GivenChange change, ChangeOf(given));
    return StoreCommit(write(change), commit);
  });
}

using Committed = absl::StatusOr<CommitInfo>;

}  // namespace tally::c
