#include "lib/include/tally/write.h"

#include <algorithm>
#include <cerrno>
#include <utility>

#include "absl/strings/str_cat.h"
#include "lib/api/archive_change.h"
#include "lib/api/job.h"
#include "lib/api/output.h"
#include "lib/api/values.h"
#include "lib/store/merge/merge.h"
#include "lib/store/read/select.h"
#include "lib/support/io/disk_file.h"

namespace tally::api {
namespace {

using Committed = absl::StatusOr<CommitInfo>;
using format::Operation;

absl::StatusOr<std::shared_ptr<const Source>> SourceOf(
    const ArchiveSet::Input& input, const Remote& remote) {
  if (input.source) return GuardSource(input.source);
  return OpenSource(input.path, remote);
}

// What is lost by putting a merge of `inputs` in the place of `old`. Empty if
// nothing is, or if `old` cannot be opened as an archive.
std::string LossOfReplacing(std::shared_ptr<const Source> old,
                            std::span<const MergeInput> inputs) {
  if (old == nullptr) return "";
  const auto archive = Archive::Open(std::move(old));
  if (!archive.ok()) return "";
  const format::Commit& commit = (*archive)->commit();
  const std::string encoded = format::EncodeCommit(commit);
  if (std::ranges::none_of(inputs, [&](const MergeInput& input) {
        return format::EncodeCommit(input.archive->commit()) == encoded;
      })) {
    return absl::StrCat("replaced an archive of ", commit.members,
                        commit.members == 1 ? " member" : " members",
                        " that was not an input");
  }
  if (commit.number == 1) return "";
  return absl::StrCat(
      "dropped ", commit.number - 1,
      commit.number == 2 ? " earlier commit" : " earlier commits");
}

Committed MergeAndPublish(std::span<const MergeInput> inputs,
                          const std::shared_ptr<NewFile>& out,
                          const MergeOptions& options, Job& job) {
  ASSIGN_OR_RETURN(const format::Commit commit,
                   MergeArchives(inputs, out, options));
  const std::string loss = LossOfReplacing(out->replaced(), inputs);
  RETURN_IF_ERROR(out->Publish());
  if (!loss.empty())
    job.notices()(About(out->name(), absl::AbortedError(loss)));
  return InfoOf(commit);
}

Committed RemoveJob(const std::string& archive,
                    const std::vector<std::string>& names,
                    const ChangeOptions& options, Job& job) {
  // To Select, no names are all the members.
  if (names.empty()) return absl::InvalidArgumentError("no names given");
  RETURN_IF_ERROR(CheckFilePaths(names));
  ASSIGN_OR_RETURN(const WriteOptions write,
                   WriteOptionsOf(options, Operation::kRemove, job));
  RETURN_IF_ERROR(CheckOutputPath(archive));
  ASSIGN_OR_RETURN(const auto file,
                   OpenForUpdate(archive, job.notices(), write.locking));
  ASSIGN_OR_RETURN(const auto writer, Writer::Update(file, write));
  ASSIGN_OR_RETURN(const Selection selection, Select(*writer->base(), names));
  if (!selection.misses.empty()) {
    for (const absl::Status& miss : selection.misses) job.problems()(miss);
    return absl::Status(selection.misses[0].code(),
                        archive + ": nothing was removed");
  }
  for (const Member& member : selection.members) {
    RETURN_IF_ERROR(writer->Remove(member.path));
  }
  return InfoOf(writer->Commit());
}

Committed MergeJob(const Output& archive, const ArchiveSet& archives,
                   const ChangeOptions& options, Job& job) {
  if (archives.inputs.empty()) {
    return absl::InvalidArgumentError("no inputs given");
  }
  MergeOptions merge = {.on_conflict = archives.on_conflict,
                        .fast = archives.fast};
  ASSIGN_OR_RETURN(merge.write,
                   WriteOptionsOf(options, Operation::kMerge, job));
  merge.conflict = job.GuardVisitor(archives.conflict);

  // First, as it takes the lock: if that is an input, no add to it can be lost.
  ASSIGN_OR_RETURN(const auto out, archive.Create(options, job));
  std::vector<std::unique_ptr<Archive>> opened;
  std::vector<MergeInput> inputs;
  const Remote remote = archives.remote.value_or(Remote());
  for (const ArchiveSet::Input& input : archives.inputs) {
    if (!input.directory.empty()) {
      RETURN_IF_ERROR(CheckMemberPath(input.directory));
    }
    ASSIGN_OR_RETURN(auto source, SourceOf(input, remote));
    ASSIGN_OR_RETURN(
        opened.emplace_back(),
        Archive::Open(std::move(source), {.mended = job.notices()}));
    inputs.push_back({opened.back().get(), input.directory});
  }
  return MergeAndPublish(inputs, out, merge, job);
}

Committed CompactJob(const std::string& archive, const ChangeOptions& options,
                     Job& job) {
  ASSIGN_OR_RETURN(const WriteOptions write,
                   WriteOptionsOf(options, Operation::kCompact, job));
  ASSIGN_OR_RETURN(
      const auto out,
      CreateFile(archive, {.replace = true, .lock = options.lock}, job));
  if (out->replaced() == nullptr) return SystemError(archive, ENOENT);
  ASSIGN_OR_RETURN(const auto old,
                   Archive::Open(out->replaced(), {.mended = job.notices()}));
  const MergeInput input = {old.get()};
  return MergeAndPublish({&input, 1}, out, {.write = write}, job);
}

}  // namespace
}  // namespace tally::api

namespace tally {
inline namespace v1 {

absl::StatusOr<CommitInfo> RemoveMembers(const std::string& archive,
                                         const std::vector<std::string>& names,
                                         const ChangeOptions& options) {
  return api::RunJob(options.job, [&](api::Job& job) {
    return api::RemoveJob(archive, names, options, job);
  });
}

absl::StatusOr<CommitInfo> Merge(const std::string& archive,
                                 const ArchiveSet& archives,
                                 const ChangeOptions& options) {
  return api::RunJob(options.job, [&](api::Job& job) {
    return api::MergeJob(archive, archives, options, job);
  });
}

absl::StatusOr<CommitInfo> Merge(Sink& sink, const ArchiveSet& archives,
                                 const ChangeOptions& options) {
  return api::RunJob(options.job, [&](api::Job& job) {
    return api::MergeJob(sink, archives, options, job);
  });
}

absl::StatusOr<CommitInfo> Compact(const std::string& archive,
                                   const ChangeOptions& options) {
  return api::RunJob(options.job, [&](api::Job& job) {
    return api::CompactJob(archive, options, job);
  });
}

}  // namespace v1
}  // namespace tally
