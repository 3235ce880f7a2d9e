#include "lib/files/pack/pack.h"

#include <string>
#include <utility>

#include "absl/time/clock.h"
#include "lib/api/archive_change.h"
#include "lib/api/file_set.h"
#include "lib/api/guard.h"
#include "lib/api/job.h"
#include "lib/api/output.h"
#include "lib/api/values.h"
#include "lib/include/tally/write.h"

namespace tally::api {
namespace {

// Packs `files`, but not the archive itself. `archive` is empty for a sink.
absl::StatusOr<Filler> FillWithFiles(FileSet files, const std::string& archive,
                                     Job& job) {
  ASSIGN_OR_RETURN(PackOptions pack, PackOptionsOf(std::move(files)));
  return [options = std::move(pack), archive, &job](Writer& writer) mutable {
    NoteArchiveFile(archive, options);
    return Pack(options, job.listener(), writer);
  };
}

// `options`, with the time that a commit of `files` records.
ChangeOptions WithCommitTime(ChangeOptions options, const FileSet& files) {
  if (options.commit_time || (options.label.empty() && !files.delete_missing)) {
    return options;
  }
  if (files.reproducible) options.commit_time = files.source_date_epoch;
  if (!options.commit_time) {
    options.commit_time = absl::ToUnixSeconds(absl::Now());
  }
  return options;
}

absl::StatusOr<CommitInfo> PackTo(const Output& output, const FileSet& files,
                                  const ChangeOptions& options) {
  return RunJob(options.job, [&](Job& job) -> absl::StatusOr<CommitInfo> {
    ASSIGN_OR_RETURN(const WriteOptions write,
                     WriteOptionsOf(WithCommitTime(options, files),
                                    format::Operation::kPack, job));
    ASSIGN_OR_RETURN(const Filler fill,
                     FillWithFiles(files, output.path(), job));
    ASSIGN_OR_RETURN(const auto file, output.Create(options, job));
    return InfoOf(FillArchive(file, write, fill));
  });
}

absl::StatusOr<CommitInfo> AddTo(const std::string& archive,
                                 const FileSet& files,
                                 const ChangeOptions& options, Job& job) {
  ASSIGN_OR_RETURN(const WriteOptions write,
                   WriteOptionsOf(WithCommitTime(options, files),
                                  format::Operation::kAdd, job));
  RETURN_IF_ERROR(CheckOutputPath(archive));
  ASSIGN_OR_RETURN(const Filler fill, FillWithFiles(files, archive, job));
  const Fills fills = files.stream ? Fills::kOnce : Fills::kAgain;
  bool had_content = false;
  ASSIGN_OR_RETURN(
      const format::Commit commit,
      GrowArchive(archive, write, job.notices(), fills, [&](Writer& writer) {
        had_content = writer.base() != nullptr &&
                      writer.base()->commit().next_segment != SegmentId();
        return fill(writer);
      }));
  // An archive that began empty or without text keeps a format that no one
  // chose.
  if (!options.format && !had_content && !commit.segments.empty() &&
      commit.requirements.format() == 1) {
    job.notices()(About(
        archive,
        absl::FailedPreconditionError(
            "is in format 1, as it began with no lines of text; later changes "
            "keep it so unless they ask for format 2")));
  }
  return InfoOf(commit);
}

}  // namespace
}  // namespace tally::api

namespace tally {
inline namespace v1 {

absl::StatusOr<CommitInfo> PackFiles(const std::string& archive,
                                     const FileSet& files,
                                     const ChangeOptions& options) {
  return api::Guarded([&] { return api::PackTo(archive, files, options); });
}

absl::StatusOr<CommitInfo> PackFiles(Sink& sink, const FileSet& files,
                                     const ChangeOptions& options) {
  return api::PackTo(sink, files, options);
}

absl::StatusOr<CommitInfo> AddFiles(const std::string& archive,
                                    const FileSet& files,
                                    const ChangeOptions& options) {
  return api::RunJob(options.job, [&](api::Job& job) {
    return api::AddTo(archive, files, options, job);
  });
}

}  // namespace v1
}  // namespace tally
