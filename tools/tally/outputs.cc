#include "tools/tally/outputs.h"

#include "absl/strings/str_cat.h"
#include "tools/tally/console.h"

namespace tally::cli {

absl::StatusOr<std::shared_ptr<NewFile>> CreateOutput(const std::string& path,
                                                      bool force,
                                                      const Reporter& waiting) {
  if (path == "-" && OutputIsTerminal()) {
    return absl::InvalidArgumentError(
        "will not write an archive to a terminal");
  }
  using enum NewFile::IfExists;
  auto file = NewFile::Create(path, force ? kReplace : kFail, waiting);
  RETURN_IF_ERROR(AdviseForce(file.status()));
  return file;
}

absl::Status AdviseForce(const absl::Status& failure) {
  if (!absl::IsAlreadyExists(failure)) return failure;
  return absl::AlreadyExistsError(
      absl::StrCat(failure.message(), "; --force overwrites it"));
}

}  // namespace tally::cli
