#include "lib/api/history.h"

#include <algorithm>
#include <memory>
#include <utility>
#include <vector>

#include "absl/strings/str_cat.h"
#include "lib/api/internals.h"
#include "lib/api/job.h"
#include "lib/api/rewrite.h"
#include "lib/api/values.h"
#include "lib/include/tally/history.h"
#include "lib/store/merge/keep_history.h"
#include "lib/store/read/commit_names.h"
#include "lib/store/read/versions.h"

namespace tally::api {
namespace {

// How many commits `retention` asks for. The archive may have fewer.
absl::StatusOr<uint64_t> CountRetained(const Archive& archive,
                                       const Retention& retention) {
  const uint64_t last = std::max<uint64_t>(retention.last, 1);
  if (!retention.since) return last;
  const int64_t before =
      absl::ToUnixSeconds(*retention.since - absl::Nanoseconds(1));
  std::vector<CommitDate> dates;
  for (format::Commit commit = archive.commit();;) {
    ASSIGN_OR_RETURN(const auto note, ReadNote(archive.frames(), commit));
    dates.push_back(CommitDate::Of(commit, note));
    if (commit.first() || (note && note->seconds <= before)) break;
    ASSIGN_OR_RETURN(FoundCommit found,
                     FindPreviousCommit(archive.frames(), commit));
    commit = std::move(found.commit);
  }
  return std::max<uint64_t>(last, CountCommitsAfter(dates, before));
}

// What became of the numbers or the format, if either is not as it was.
std::string SideEffectOfKeeping(const format::Commit& old,
                                const format::Commit& kept,
                                const ChangeOptions& options) {
  if (kept.number != old.number) {
    return absl::StrCat("format 1 numbers its commits from 1, so commit ",
                        old.number, " is now ", kept.number);
  }
  if (options.format || kept.requirements.encrypted() ||
      kept.requirements.format() <= old.requirements.format()) {
    return "";
  }
  return "is now in format 2, which keeping the commits' numbers needs";
}

absl::StatusOr<CommitInfo> CompactKeepingJob(const std::string& archive,
                                             const Retention& retention,
                                             const ChangeOptions& options,
                                             Job& job) {
  MergeOptions merge = {.regrouping = Regrouping::kSparingSettled};
  ASSIGN_OR_RETURN(merge.write,
                   WriteOptionsOf(options, format::Operation::kCompact, job));
  ASSIGN_OR_RETURN(const Rewrite rewrite,
                   Rewrite::Begin(archive, merge.write, job));
  const auto& [out, old] = rewrite;
  ASSIGN_OR_RETURN(const uint64_t count, CountRetained(*old, retention));
  ASSIGN_OR_RETURN(const History history, History::Read(*old, count));
  ASSIGN_OR_RETURN(const format::Commit commit,
                   CompactHistory(history, out, merge));
  const std::string notices[] = {
      DroppedCommits(*old, history.commits().size()),
      SideEffectOfKeeping(old->commit(), commit, options)};
  RETURN_IF_ERROR(out->Publish());
  rewrite.ReportDroppedKeys(job);
  for (const std::string& notice : notices) {
    if (!notice.empty()) {
      job.notices()(About(out->name(), absl::AbortedError(notice)));
    }
  }
  return InfoOf(commit);
}

absl::StatusOr<CompactionLoss> FindLoss(const Reader& reader,
                                        const Retention& retention) {
  const Archive& archive = *Internals::ArchiveOf(reader);
  ASSIGN_OR_RETURN(const uint64_t kept, CountRetained(archive, retention));
  CompactionLoss loss;
  RETURN_IF_ERROR(ReadLog(reader, [&](const LogEntry& entry) {
    if (archive.commit().number - entry.commit.number >= kept) {
      loss.commits.push_back(entry);
    }
    return true;
  }));
  if (loss.commits.empty()) return loss;
  std::ranges::reverse(loss.commits);

  ASSIGN_OR_RETURN(const History history, History::Read(archive));
  ASSIGN_OR_RETURN(const std::vector<Version> versions,
                   FindVersions(history, [](const Member&) { return true; }));
  for (size_t i = 0; i < versions.size(); ++i) {
    const std::string& path = versions[i].member.path;
    if (versions[i].last <= loss.commits.back().commit.number &&
        (i + 1 == versions.size() || versions[i + 1].member.path != path)) {
      loss.paths.push_back(path);
    }
  }
  return loss;
}

}  // namespace

std::string DroppedCommits(const Archive& archive, uint64_t kept) {
  uint64_t commits = archive.commit().number;
  if (archive.commit().requirements.read_features &
      format::kKeptNumbersFeature) {
    const auto history =
        History::Read(archive, History::kAll, [](const absl::Status&) {});
    if (history.ok()) commits = history->commits().size();
  }
  if (commits <= kept) return "";
  return absl::StrCat(
      "dropped ", commits - kept,
      commits - kept == 1 ? " earlier commit" : " earlier commits");
}

}  // namespace tally::api

namespace tally {
inline namespace v1 {

absl::StatusOr<Reader> OpenCommit(const Reader& reader, std::string_view name) {
  return api::Guarded([&]() -> absl::StatusOr<Reader> {
    const Archive& view = *Internals::ArchiveOf(reader);
    const Archive& archive = view.whole();
    ASSIGN_OR_RETURN(FoundCommit found,
                     FindNamedCommit(archive.frames(),
                                     {archive.commit(), archive.commit_frame()},
                                     api::CommitNameOf(name)));
    return Internals::ReaderOf(Archive::Subset(
        std::make_shared<Archive>(archive.frames(), std::move(found)),
        view.catalog().filter()));
  });
}

absl::StatusOr<CommitInfo> CompactKeeping(const std::string& archive,
                                          const Retention& retention,
                                          const ChangeOptions& options) {
  return api::RunJob(options.job, [&](api::Job& job) {
    return api::CompactKeepingJob(archive, retention, options, job);
  });
}

absl::StatusOr<CompactionLoss> PreviewCompaction(const Reader& reader,
                                                 const Retention& retention) {
  return api::Guarded([&] { return api::FindLoss(reader, retention); });
}

}  // namespace v1
}  // namespace tally
