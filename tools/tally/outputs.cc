#include "tools/tally/outputs.h"

#include <fcntl.h>
#include <unistd.h>

#include <cerrno>
#include <filesystem>
#include <system_error>

#include "absl/strings/str_cat.h"
#include "lib/include/tally/reader.h"
#include "tools/tally/console.h"

namespace tally::cli {
namespace {

// Never overwrites `to`. Returns 0 or an errno value.
int LinkOrCopy(const std::string& from, const std::string& to) {
  if (linkat(AT_FDCWD, from.c_str(), AT_FDCWD, to.c_str(), AT_SYMLINK_FOLLOW) ==
      0) {
    return 0;
  }
  if (errno == EEXIST) return EEXIST;
  const int fd =
      open(to.c_str(), O_CREAT | O_EXCL | O_WRONLY | O_CLOEXEC, 0600);
  if (fd < 0) return errno;
  std::error_code copied;
  std::filesystem::copy_file(
      from, to, std::filesystem::copy_options::overwrite_existing, copied);
  int error = copied.value();
  if (error == 0 && fsync(fd) != 0) error = errno;
  close(fd);
  if (error != 0) unlink(to.c_str());
  return error;
}

}  // namespace

absl::Status RefuseTerminal(const std::string& path) {
  if (path != "-" || !OutputIsTerminal()) return absl::OkStatus();
  return absl::InvalidArgumentError("will not write an archive to a terminal");
}

absl::Status RequireFile(const char* command, const std::string& path) {
  if (path != "-") return absl::OkStatus();
  return absl::InvalidArgumentError(
      absl::StrCat(command, " changes a file in place"));
}

absl::Status Backup::Make(const std::string& path) {
  if (path == "-" || stat(path.c_str(), &original_) != 0 ||
      !S_ISREG(original_.st_mode) || original_.st_size == 0 ||
      IsArchive(path)) {
    return absl::OkStatus();
  }
  for (int number = 1;; ++number) {
    const std::string backup = absl::StrCat(path, ".~", number, "~");
    const int error = LinkOrCopy(path, backup);
    if (error == EEXIST) continue;
    if (error != 0) {
      return absl::ErrnoToStatus(
          error, absl::StrCat(path, ": not an archive, and cannot be kept as ",
                              backup));
    }
    path_ = path;
    backup_ = backup;
    Say(absl::StrCat(path, ": not an archive; moving it to ", backup));
    return absl::OkStatus();
  }
}

Backup::~Backup() {
  struct stat now;
  if (!backup_.empty() && stat(path_.c_str(), &now) == 0 &&
      now.st_dev == original_.st_dev && now.st_ino == original_.st_ino &&
      !IsArchive(path_) && unlink(backup_.c_str()) == 0) {
    Say(path_ + ": left where it was");
  }
}

absl::Status AdviseForce(const absl::Status& failure) {
  if (!absl::IsAlreadyExists(failure)) return failure;
  return absl::AlreadyExistsError(
      absl::StrCat(failure.message(), "; --force overwrites it"));
}

}  // namespace tally::cli
