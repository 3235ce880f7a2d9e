#include "lib/api/archive_change.h"

#include "lib/store/merge/fold.h"

namespace tally {
namespace {

absl::StatusOr<format::Commit> FillAndFinish(
    absl::StatusOr<ArchiveChange> change, const Filler& fill) {
  RETURN_IF_ERROR(change.status());
  RETURN_IF_ERROR(fill(change->writer()));
  return change->Finish();
}

}  // namespace

absl::StatusOr<ArchiveChange> ArchiveChange::Create(
    std::shared_ptr<NewFile> file, const WriteOptions& options) {
  ASSIGN_OR_RETURN(auto writer, Writer::Create(file, options));
  return ArchiveChange(std::move(writer), std::move(file));
}

absl::StatusOr<ArchiveChange> ArchiveChange::Update(
    std::shared_ptr<File> file, const WriteOptions& options) {
  ASSIGN_OR_RETURN(auto writer, Writer::Update(std::move(file), options));
  return ArchiveChange(std::move(writer), nullptr);
}

absl::StatusOr<format::Commit> ArchiveChange::Finish() {
  // Collecting folds its own segments, in order of time.
  if (!new_file_ &&
      writer_->options().operation != format::Operation::kCollect) {
    RETURN_IF_ERROR(FoldSmallSegments(*writer_));
  }
  ASSIGN_OR_RETURN(format::Commit commit, writer_->Commit());
  if (new_file_) RETURN_IF_ERROR(new_file_->Publish());
  return commit;
}

absl::StatusOr<format::Commit> FillArchive(std::shared_ptr<NewFile> file,
                                           const WriteOptions& options,
                                           const Filler& fill) {
  return FillAndFinish(ArchiveChange::Create(std::move(file), options), fill);
}

absl::StatusOr<format::Commit> GrowArchive(const std::string& path,
                                           const WriteOptions& options,
                                           const Reporter& waiting, Fills fills,
                                           const Filler& fill) {
  auto old = OpenForUpdate(path, waiting, options.locking);
  if (absl::IsNotFound(old.status())) {
    const auto file = NewFile::Create(path, NewFile::IfExists::kFail, waiting);
    absl::StatusOr<format::Commit> commit =
        file.ok() ? FillArchive(*file, options, fill) : file.status();
    const bool can_fill = fills == Fills::kAgain || !file.ok();
    if (!absl::IsAlreadyExists(commit.status()) || !can_fill) return commit;
    old = OpenForUpdate(path, waiting, options.locking);
  }
  RETURN_IF_ERROR(old.status());
  return FillAndFinish(ArchiveChange::Update(*std::move(old), options), fill);
}

}  // namespace tally
