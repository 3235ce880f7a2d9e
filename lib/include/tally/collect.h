// Keeping logs that grow and are rotated.
#pragma once

#include <string>

#include "absl/status/statusor.h"
#include "change.h"
#include "member.h"

namespace tally {
inline namespace v1 {

// Adds the lines of `logs` that the archive lacks, as `tally collect` does, by
// changes of the kind that write.h describes. Creates `archive` if it is
// missing. Every line that was in those files is then in the archive once. A
// last line with no newline waits, unless its file has been rotated.
//
// A log is known by its content, and is one member, named for its source and
// the time at which it began: "nginx/access.log.2024-03-05T000012Z". Compressed
// files are always decompressed. NULs are left out. A `stream` is appended to
// the member `stream_name`. `checksum` compares all of each file with its
// member, not only its first 4 KiB and the last 64 KiB that were collected, and
// stores a damaged member again. InvalidArgument if `reproducible`,
// `delete_missing` or `keep_existing` is set.
//
// A path that is missing, unreadable or not text is a warning, but NotFound if
// all are missing. If files are rotated meanwhile, it makes up to five commits,
// and a failure leaves those that came before it.
//
// Once a tenth of the file is dead space, it writes the file anew, and earlier
// commits are dropped: but none that has a label or a time, or was made by
// packing, adding, importing or a Transaction, nor any before such a one.
// JobOptions::notice hears if other calls' commits are dropped, or if the file
// could not be written anew, which is no failure.
absl::StatusOr<CommitInfo> CollectLogs(const std::string& archive,
                                       const FileSet& logs,
                                       const ChangeOptions& options = {});

}  // namespace v1
}  // namespace tally
