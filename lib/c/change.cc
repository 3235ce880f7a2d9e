#include "lib/c/change.h"

namespace tally::c {

absl::StatusOr<GivenChange> ChangeOf(const tally_change* given) {
  ASSIGN_OR_RETURN(const tally_change fields, Load(given));
  RETURN_IF_ERROR(CheckFlags(fields.flags, TALLY_CHANGE_NO_LOCK));
  GivenChange change = {.sink = fields.sink};
  ChangeOptions& options = change.options;
  options.replace = fields.flags & TALLY_CHANGE_REPLACE;
  options.lock = !(fields.flags & TALLY_CHANGE_NO_LOCK);
  SetIfGiven(options.format, fields.format);
  SetIfPointed(options.parity_ppm, fields.parity_ppm);
  SetIfGiven(options.label, fields.label);
  SetIfPointed(options.commit_time, fields.commit_time);
  ASSIGN_OR_RETURN(options.job, JobOf(fields.job));
  options.changed = MemberCallbackOf(fields.job);
  return change;
}

absl::StatusOr<std::string> PathToUpdate(const char* archive,
                                         const GivenChange& change) {
  if (change.sink != nullptr) {
    return absl::InvalidArgumentError("only a new archive can go to a sink");
  }
  RETURN_IF_ERROR(Need(archive));
  return archive;
}

absl::Status StoreCommit(const absl::StatusOr<CommitInfo>& commit,
                         tally_commit* out) {
  if (commit.ok() && out != nullptr) *out = CommitToC(*commit);
  return commit.status();
}

}  // namespace tally::c
