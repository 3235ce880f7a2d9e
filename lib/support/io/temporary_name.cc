#include "lib/support/io/temporary_name.h"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <array>
#include <atomic>
#include <cerrno>
#include <cstdio>
#include <cstdlib>
#include <random>

#include "absl/strings/str_cat.h"
#include "lib/include/tally/job.h"

namespace tally {
namespace {

// Fixed and lock-free, as a signal handler reads it.
std::array<std::atomic<const char*>, 16> temporary_paths;

void ReplaceTemporaryPath(const char* from, const char* to) {
  for (std::atomic<const char*>& slot : temporary_paths) {
    const char* expected = from;
    if (slot.compare_exchange_strong(expected, to)) return;
  }
}

std::string FreshPath(const std::string& directory) {
  std::random_device random;
  return absl::StrCat(directory, "/", ToAbsl(kTemporaryPrefix),
                      absl::Hex(random()), absl::Hex(random()));
}

std::string ProcPathOf(int fd) { return absl::StrCat("/proc/self/fd/", fd); }

}  // namespace

void v1::RemoveTemporaryFiles() {
  for (const std::atomic<const char*>& slot : temporary_paths) {
    if (const char* const path = slot.load()) unlink(path);
  }
}

TemporaryName::TemporaryName(const std::string& directory)
    : path_(FreshPath(directory)) {
  ReplaceTemporaryPath(nullptr, path_.c_str());
}

TemporaryName::~TemporaryName() {
  unlink(path_.c_str());
  ReplaceTemporaryPath(path_.c_str(), nullptr);
}

int TemporaryName::MoveTo(const std::string& target,
                          Overwrite overwrite) const {
  const unsigned flags = overwrite == Overwrite::kNo ? RENAME_NOREPLACE : 0;
  if (renameat2(AT_FDCWD, path_.c_str(), AT_FDCWD, target.c_str(), flags) ==
      0) {
    return 0;
  }
  if (errno != EINVAL && errno != ENOTSUP && errno != ENOSYS) return errno;
  // NFS takes no flags, but link refuses to overwrite too.
  if (link(path_.c_str(), target.c_str()) == 0) return 0;
  // Many FUSE filesystems have no links either, so only a look can tell.
  struct stat existing {};
  if (lstat(target.c_str(), &existing) == 0) return EEXIST;
  if (errno != ENOENT) return errno;
  return std::rename(path_.c_str(), target.c_str()) == 0 ? 0 : errno;
}

absl::StatusOr<PendingFile> CreatePendingFile(const std::string& directory,
                                              mode_t mode) {
  Descriptor unnamed(
      open(directory.c_str(), O_TMPFILE | O_RDWR | O_CLOEXEC, mode));
  if (unnamed.valid() && access(ProcPathOf(unnamed.get()).c_str(), F_OK) == 0) {
    return PendingFile{std::move(unnamed), nullptr};
  }
  auto name = std::make_unique<TemporaryName>(directory);
  Descriptor named(
      open(name->path().c_str(), O_CREAT | O_EXCL | O_RDWR | O_CLOEXEC, mode));
  if (!named.valid()) return SystemError("cannot create a file", errno);
  return PendingFile{std::move(named), std::move(name)};
}

int LinkDescriptor(int fd, const std::string& path) {
  return linkat(AT_FDCWD, ProcPathOf(fd).c_str(), AT_FDCWD, path.c_str(),
                AT_SYMLINK_FOLLOW) == 0
             ? 0
             : errno;
}

std::string DirectoryOf(const std::string& path) {
  const size_t slash = path.rfind('/');
  return slash == std::string::npos ? "." : path.substr(0, slash + 1);
}

std::string ScratchDirectory() {
  const char* const chosen = std::getenv("TMPDIR");
  return chosen != nullptr && *chosen != '\0' ? chosen : "/tmp";
}

}  // namespace tally
