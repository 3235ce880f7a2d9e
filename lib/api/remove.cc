#include <functional>
#include <optional>
#include <set>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "lib/api/internals.h"
#include "lib/api/job.h"
#include "lib/api/values.h"
#include "lib/include/tally/history.h"
#include "lib/include/tally/write.h"
#include "lib/store/read/select.h"
#include "lib/support/io/disk_file.h"

namespace tally::api {
namespace {

absl::Status CheckRemoval(const Removal& removal) {
  if (removal.names) return CheckFilePaths(*removal.names);
  return removal.older_than ? absl::OkStatus()
                            : absl::InvalidArgumentError("no names given");
}

// `members` are by path, and include all that lie below any of them.
std::vector<std::string> PathsToRemove(std::vector<Member> members,
                                       std::optional<absl::Time> older_than) {
  const auto is_old = [&](const Member& member) {
    return !older_than || absl::FromUnixSeconds(member.mtime.seconds) +
                                  absl::Nanoseconds(member.mtime.nanoseconds) <
                              *older_than;
  };
  std::set<std::string, std::less<>> occupied;  // Directories.
  for (const Member& member : members) {
    if (is_old(member)) continue;
    std::string_view path = member.path;
    for (size_t slash = 0; (slash = path.rfind('/')) != std::string::npos;) {
      path = path.substr(0, slash);
      if (!occupied.emplace(path).second) break;
    }
  }
  std::vector<std::string> paths;
  for (Member& member : members) {
    if (is_old(member) && !occupied.contains(member.path)) {
      paths.push_back(std::move(member.path));
    }
  }
  return paths;
}

absl::StatusOr<std::vector<std::string>> ChooseRemoved(const Archive& archive,
                                                       const Removal& removal,
                                                       Job& job) {
  // To Select, no names are all the members.
  if (removal.names && removal.names->empty())
    return std::vector<std::string>();
  ASSIGN_OR_RETURN(
      Selection selection,
      Select(archive, removal.names.value_or(std::vector<std::string>())));
  if (!selection.misses.empty()) {
    for (const absl::Status& miss : selection.misses) job.problems()(miss);
    return absl::Status(selection.misses[0].code(),
                        archive.name() + ": nothing was removed");
  }
  return PathsToRemove(std::move(selection.members), removal.older_than);
}

absl::StatusOr<CommitInfo> RemoveJob(const std::string& archive,
                                     const Removal& removal,
                                     const ChangeOptions& options, Job& job) {
  RETURN_IF_ERROR(CheckRemoval(removal));
  ASSIGN_OR_RETURN(const WriteOptions write,
                   WriteOptionsOf(options, format::Operation::kRemove, job));
  RETURN_IF_ERROR(CheckOutputPath(archive));
  ASSIGN_OR_RETURN(const auto file,
                   OpenForUpdate(archive, job.notices(), write.locking));
  ASSIGN_OR_RETURN(const auto writer, Writer::Update(file, write));
  ASSIGN_OR_RETURN(const std::vector<std::string> paths,
                   ChooseRemoved(*writer->base(), removal, job));
  for (const std::string& path : paths) RETURN_IF_ERROR(writer->Remove(path));
  return InfoOf(writer->Commit());
}

}  // namespace
}  // namespace tally::api

namespace tally {
inline namespace v1 {

absl::StatusOr<CommitInfo> RemoveMembers(const std::string& archive,
                                         const std::vector<std::string>& names,
                                         const ChangeOptions& options) {
  return api::RunJob(options.job, [&](api::Job& job) {
    Removal removal;
    if (!names.empty()) removal.names = names;
    return api::RemoveJob(archive, removal, options, job);
  });
}

absl::StatusOr<CommitInfo> RemoveMatching(const std::string& archive,
                                          const Removal& removal,
                                          const ChangeOptions& options) {
  return api::RunJob(options.job, [&](api::Job& job) {
    return api::RemoveJob(archive, removal, options, job);
  });
}

absl::StatusOr<std::vector<std::string>> PreviewRemoval(const Reader& reader,
                                                        const Removal& removal,
                                                        const JobOptions& job) {
  using Paths = absl::StatusOr<std::vector<std::string>>;
  return api::RunJob(job, [&](api::Job& running) -> Paths {
    RETURN_IF_ERROR(api::CheckRemoval(removal));
    return api::ChooseRemoved(*Internals::ArchiveOf(reader), removal, running);
  });
}

}  // namespace v1
}  // namespace tally
