#include "lib/include/tally/write.h"

#include <algorithm>
#include <utility>

#include "absl/strings/str_cat.h"
#include "lib/api/archive_change.h"
#include "lib/api/history.h"
#include "lib/api/job.h"
#include "lib/api/keys.h"
#include "lib/api/output.h"
#include "lib/api/rewrite.h"
#include "lib/api/values.h"
#include "lib/store/merge/merge.h"
#include "lib/store/read/remote_reads.h"
#include "lib/support/base/task_window.h"
#include "lib/support/io/bad_sectors.h"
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
                            std::span<const MergeInput> inputs,
                            std::shared_ptr<crypt::Unlocker> keys) {
  if (old == nullptr) return "";
  if (keys && !keys->has_keys()) keys = nullptr;  // Not worth asking for.
  const auto archive = Archive::Open(std::move(old), {.keys = std::move(keys)});
  if (absl::IsUnauthenticated(archive.status())) {
    return "replaced an encrypted archive that was not an input";
  }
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
  return DroppedCommits(**archive, 1);
}

Committed MergeAndPublish(std::span<const MergeInput> inputs,
                          const std::shared_ptr<NewFile>& out,
                          const MergeOptions& options, Job& job) {
  ASSIGN_OR_RETURN(const format::Commit commit,
                   MergeArchives(inputs, out, options));
  const std::string loss =
      LossOfReplacing(out->replaced(), inputs, options.write.encryption.keys);
  RETURN_IF_ERROR(out->Publish());
  if (!loss.empty())
    job.notices()(About(out->name(), absl::AbortedError(loss)));
  return InfoOf(commit);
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
  std::vector<std::unique_ptr<Archive>> opened(archives.inputs.size());
  std::vector<MergeInput> inputs(opened.size());
  const Remote remote = archives.remote.value_or(Remote());
  OpenOptions opening = {.mended = job.notices(),
                         .keys = merge.write.encryption.keys};
  opening.fetched = NewChunkCache(opening.cache_bytes);
  const auto open = [&](size_t i) -> absl::Status {
    const ArchiveSet::Input& input = archives.inputs[i];
    if (!input.directory.empty()) {
      RETURN_IF_ERROR(CheckMemberPath(input.directory));
    }
    ASSIGN_OR_RETURN(auto source, SourceOf(input, remote));
    ASSIGN_OR_RETURN(opened[i], Archive::Open(std::move(source), opening));
    inputs[i] = {opened[i].get(), input.directory};
    return absl::OkStatus();
  };
  RETURN_IF_ERROR(ParallelForReading(opened.size(), 1, 0, open));
  for (const std::unique_ptr<Archive>& input : opened) {
    // The key may be meant for the output alone, so this is no failure.
    const absl::Status plain = CheckEncrypted(*input, opening.keys.get());
    if (!plain.ok()) job.notices()(plain);
  }
  return MergeAndPublish(inputs, out, merge, job);
}

Committed CompactJob(const std::string& archive, const ChangeOptions& options,
                     Job& job) {
  ASSIGN_OR_RETURN(WriteOptions write,
                   WriteOptionsOf(options, Operation::kCompact, job));
  ASSIGN_OR_RETURN(const Rewrite rewrite, Rewrite::Begin(archive, write, job));
  const auto& [out, old] = rewrite;
  if (!write.note) {
    // A note that is lost must not stand in the way of leaving damage behind.
    const auto note = ReadNote(old->frames(), old->commit());
    if (!IsLocalFault(note.status())) RETURN_IF_ERROR(note.status());
    if (!note.ok()) job.notices()(note.status());
    write.note = note.value_or(std::nullopt);
  }
  const MergeInput input = {old.get()};
  Committed commit = MergeAndPublish(
      {&input, 1}, out,
      {.write = write, .regrouping = Regrouping::kSparingSettled}, job);
  if (commit.ok()) rewrite.ReportDroppedKeys(job);
  return commit;
}

}  // namespace
}  // namespace tally::api

namespace tally {
inline namespace v1 {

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
