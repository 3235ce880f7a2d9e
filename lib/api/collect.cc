#include "lib/include/tally/collect.h"

#include <sys/stat.h>

#include <algorithm>
#include <cerrno>
#include <filesystem>
#include <memory>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "absl/strings/str_cat.h"
#include "lib/api/archive_change.h"
#include "lib/api/file_set.h"
#include "lib/api/job.h"
#include "lib/api/rewrite.h"
#include "lib/api/values.h"
#include "lib/files/collect/collect.h"
#include "lib/store/merge/tidy.h"
#include "lib/store/read/select.h"

namespace tally::api {
namespace {

constexpr int kMostCollectPasses = 5;

// Rotation takes files away, and that must not keep the others out.
absl::Status TolerateMissingLogs(FileSet& logs) {
  const auto exists = [&](const std::string& path) {
    struct stat status;
    const auto whole = std::filesystem::path(logs.directory) / path;
    return lstat(whole.c_str(), &status) == 0 || errno != ENOENT;
  };
  if (logs.paths.empty()) return absl::OkStatus();
  if (!logs.listed && !logs.stream &&
      std::ranges::none_of(logs.paths, exists)) {
    return SystemError(logs.paths[0], ENOENT);
  }
  std::vector<std::string>& listed =
      logs.listed ? *logs.listed : logs.listed.emplace();
  listed.insert(listed.begin(), logs.paths.begin(), logs.paths.end());
  logs.paths.clear();
  return absl::OkStatus();
}

absl::StatusOr<PackOptions> CollectOptionsOf(const FileSet& logs) {
  if (logs.reproducible || logs.delete_missing || logs.keep_existing) {
    return absl::InvalidArgumentError(
        "reproducible, delete_missing and keep_existing do not apply to logs");
  }
  if (logs.stream && MemberPath(logs.stream_name).empty()) {
    return absl::InvalidArgumentError(absl::StrCat(
        "'", logs.stream_name, "': is not a name that a member can have"));
  }
  ASSIGN_OR_RETURN(PackOptions options, PackOptionsOf(logs));
  options.follow_operands = true;
  RETURN_IF_ERROR(TolerateMissingLogs(options.files));
  return options;
}

// Nothing if the archive is not due.
absl::StatusOr<std::optional<format::Commit>> TidyIfDue(
    const std::string& archive, WriteOptions write, Job& job) {
  // Under the lock, as another change may have come between.
  ASSIGN_OR_RETURN(const Rewrite rewrite, Rewrite::Begin(archive, write, job));
  const auto& [out, old] = rewrite;
  ASSIGN_OR_RETURN(const std::optional<TidyPlan> plan, PlanTidying(*old));
  if (!plan) return std::nullopt;
  write.changed = nullptr;
  write.note.reset();
  ASSIGN_OR_RETURN(format::Commit commit,
                   Tidy(*old, *plan, out, std::move(write)));
  RETURN_IF_ERROR(out->Publish());
  if (plan->other_commits > 0) {
    job.notices()(absl::AbortedError(absl::StrCat(
        archive, ": tidied, which dropped ", plan->other_commits,
        plan->other_commits == 1 ? " earlier commit" : " earlier commits",
        " that other commands made")));
  }
  return commit;
}

absl::StatusOr<CommitInfo> CollectJob(const std::string& archive,
                                      const FileSet& logs,
                                      const ChangeOptions& options, Job& job) {
  ASSIGN_OR_RETURN(const WriteOptions write,
                   WriteOptionsOf(options, format::Operation::kCollect, job));
  RETURN_IF_ERROR(CheckOutputPath(archive));
  ASSIGN_OR_RETURN(PackOptions pack, CollectOptionsOf(logs));

  format::Commit commit;
  bool changed = false;
  LogPass pass = LogPass::kUnsettled;
  for (int passes = 1;
       passes <= kMostCollectPasses && pass == LogPass::kUnsettled; ++passes) {
    const auto fill = [&](Writer& writer) -> absl::Status {
      NoteArchiveFile(archive, pack);
      ASSIGN_OR_RETURN(pass, CollectPass(pack, passes == kMostCollectPasses,
                                         job.listener(), writer));
      changed |= writer.changed();
      return absl::OkStatus();
    };
    ASSIGN_OR_RETURN(
        commit,
        GrowArchive(archive, write, job.notices(),
                    pack.files.stream ? Fills::kOnce : Fills::kAgain, fill));
    pack.files.stream = nullptr;
  }
  if (!changed || !MayNeedTidying(commit)) return InfoOf(commit);

  // The lines are safe, whatever becomes of this.
  const auto tidied = TidyIfDue(archive, write, job);
  if (!tidied.ok() && !absl::IsCancelled(tidied.status())) {
    job.notices()(absl::FailedPreconditionError(absl::StrCat(
        tidied.status().message(), "; the archive has not been tidied")));
  }
  return InfoOf(tidied.value_or(std::nullopt).value_or(commit));
}

}  // namespace
}  // namespace tally::api

namespace tally {
inline namespace v1 {

absl::StatusOr<CommitInfo> CollectLogs(const std::string& archive,
                                       const FileSet& logs,
                                       const ChangeOptions& options) {
  return api::RunJob(options.job, [&](api::Job& job) {
    return api::CollectJob(archive, logs, options, job);
  });
}

}  // namespace v1
}  // namespace tally
