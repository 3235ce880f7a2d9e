#include "tools/tally/outputs.h"

#include "absl/strings/str_cat.h"
#include "lib/merge/fold.h"
#include "tools/tally/console.h"

namespace tally::cli {
namespace {

absl::Status FillAndPublish(const std::shared_ptr<NewFile>& file,
                            const WriteOptions& options, const Filler& fill) {
  ASSIGN_OR_RETURN(const auto writer, Writer::Create(file, options));
  RETURN_IF_ERROR(fill(*writer));
  RETURN_IF_ERROR(writer->Commit().status());
  return file->Publish();
}

absl::Status FillAndCommit(const std::shared_ptr<File>& file,
                           const WriteOptions& options, const Filler& fill) {
  ASSIGN_OR_RETURN(const auto writer, Writer::Update(file, options));
  RETURN_IF_ERROR(fill(*writer));
  RETURN_IF_ERROR(FoldSmallSegments(*writer));
  return writer->Commit().status();
}

}  // namespace

absl::StatusOr<std::shared_ptr<NewFile>> CreateOutput(const std::string& path,
                                                      bool force) {
  if (path == "-" && OutputIsTerminal()) {
    return absl::InvalidArgumentError(
        "will not write an archive to a terminal");
  }
  using enum NewFile::IfExists;
  auto file = NewFile::Create(path, force ? kReplace : kFail, Complain);
  if (!absl::IsAlreadyExists(file.status())) return file;
  return absl::AlreadyExistsError(
      absl::StrCat(file.status().message(), "; --force overwrites it"));
}

absl::Status CreateArchive(const std::string& path, bool force,
                           const WriteOptions& options, const Filler& fill) {
  ASSIGN_OR_RETURN(const auto file, CreateOutput(path, force));
  return FillAndPublish(file, options, fill);
}

absl::Status GrowArchive(const std::string& path, const WriteOptions& options,
                         Fills fills, const Filler& fill) {
  auto old = OpenForUpdate(path, Complain);
  if (absl::IsNotFound(old.status())) {
    const auto file = NewFile::Create(path, NewFile::IfExists::kFail, Complain);
    absl::Status status =
        file.ok() ? FillAndPublish(*file, options, fill) : file.status();
    const bool can_fill = fills == Fills::kAgain || !file.ok();
    if (!absl::IsAlreadyExists(status) || !can_fill) return status;
    old = OpenForUpdate(path, Complain);
  }
  RETURN_IF_ERROR(old.status());
  return FillAndCommit(*old, options, fill);
}

}  // namespace tally::cli
