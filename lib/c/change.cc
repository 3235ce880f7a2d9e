#include "lib/c/change.h"

#include "lib/c/io.h"
#include "lib/c/keys.h"

namespace tally::c {

absl::StatusOr<GivenChange> ChangeOf(const tally_change* given) {
  ASSIGN_OR_RETURN(const tally_change fields, Load(given));
  RETURN_IF_ERROR(CheckFlags(fields.flags, TALLY_CHANGE_NO_ENCRYPT));
  GivenChange change;
  change.sink = fields.sink;
  ChangeOptions& options = change.options;
  options.replace = fields.flags & TALLY_CHANGE_REPLACE;
  options.lock = !(fields.flags & TALLY_CHANGE_NO_LOCK);
  SetIfGiven(options.format, fields.format);
  SetIfPointed(options.parity_ppm, fields.parity_ppm);
  SetIfGiven(options.label, fields.label);
  SetIfPointed(options.commit_time, fields.commit_time);
  ASSIGN_OR_RETURN(options.job, JobOf(fields.job));
  options.changed = MemberCallbackOf(fields.job);
  ASSIGN_OR_RETURN(change.remote, RemoteOf(fields.remote, options.job.notice));

  if (fields.flags & TALLY_CHANGE_ENCRYPT) options.encryption = Encryption::kOn;
  if (fields.flags & TALLY_CHANGE_NO_ENCRYPT) {
    if (options.encryption == Encryption::kOn) {
      return absl::InvalidArgumentError("the flags say to encrypt, and not to");
    }
    options.encryption = Encryption::kOff;
  }
  options.keys = KeyringOf(fields.keyring);
  options.new_keys = KeysOf(fields.new_keys);
  if (fields.key_from != nullptr) {
    ASSIGN_OR_RETURN(options.key_from,
                     OpenInputSource(fields.key_from, change.remote));
  }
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
