// The public values, to and from the library's own.

#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "absl/time/time.h"
#include "format/commit.h"
#include "format/key_table.h"
#include "format/member.h"
#include "format/status.h"
#include "lib/api/job.h"
#include "lib/include/tally/change.h"
#include "lib/include/tally/member.h"
#include "lib/include/tally/query.h"
#include "lib/store/read/commit_names.h"
#include "lib/store/write/writer.h"
#include "lib/support/io/disk_file.h"

namespace tally::api {

MemberInfo InfoOf(const Member& member);
CommitInfo InfoOf(const format::Commit& commit);
absl::StatusOr<CommitInfo> InfoOf(const absl::StatusOr<format::Commit>& commit);

KeyKind KindOf(format::SlotKind kind);

CommitName CommitNameOf(std::string_view text,
                        std::optional<absl::TimeZone> at_zone = std::nullopt);

// A member that has no content yet.
absl::StatusOr<Member> MemberOf(const MemberInfo& info);

// They refer to `job`.
absl::StatusOr<WriteOptions> WriteOptionsOf(const ChangeOptions& options,
                                            format::Operation operation,
                                            Job& job);

// The new file that `options` allow at `path`.
absl::StatusOr<std::shared_ptr<NewFile>> CreateFile(
    const std::string& path, const ChangeOptions& options, Job& job);

// Fails on a NUL, at which a system call would cut the path short.
absl::Status CheckFilePath(std::string_view path);
absl::Status CheckFilePaths(const std::vector<std::string>& paths);

// The same for a path to write, which may not be a URL.
absl::Status CheckOutputPath(const std::string& path);

absl::Status CheckPart(Part part);

// Fails unless pack could have stored a member at `path`.
absl::Status CheckMemberPath(std::string_view path);
// The same, but it may be empty.
absl::Status CheckPrefix(const std::string& prefix);

}  // namespace tally::api
