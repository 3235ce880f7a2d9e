#include "tools/tally/outputs.h"

#include "absl/strings/str_cat.h"
#include "tools/tally/console.h"

namespace tally::cli {

absl::Status RefuseTerminal(const std::string& path) {
  if (path != "-" || !OutputIsTerminal()) return absl::OkStatus();
  return absl::InvalidArgumentError("will not write an archive to a terminal");
}

absl::Status RequireFile(const char* command, const std::string& path) {
  if (path != "-") return absl::OkStatus();
  return absl::InvalidArgumentError(
      absl::StrCat(command, " changes a file in place"));
}

absl::StatusOr<std::shared_ptr<NewFile>> CreateOutput(const std::string& path,
                                                      bool force,
                                                      const Reporter& waiting) {
  RETURN_IF_ERROR(RefuseTerminal(path));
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
