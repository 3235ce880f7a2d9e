#include "lib/support/io/disk_file.h"

#include <fcntl.h>
#include <linux/limits.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <sys/xattr.h>
#include <unistd.h>

#include <cerrno>
#include <cstdio>
#include <filesystem>

#include "absl/strings/str_cat.h"
#include "lib/support/base/listener.h"
#include "lib/support/io/descriptor_file.h"
#include "lib/support/io/temporary_name.h"

namespace tally {
namespace {

// Filesystems differ in how they refuse a call that they lack.
bool IsUnsupported(int error) {
  return error == ENOTSUP || error == ENOSYS || error == EINVAL;
}

// Linux lists who holds each lock.
std::string LockHolder(const struct stat& file) {
  std::string holder = "another process";
  std::FILE* const locks = std::fopen("/proc/locks", "re");
  if (locks == nullptr) return holder;
  const std::string inode = absl::StrCat(":", file.st_ino);
  char line[256];
  while (std::fgets(line, sizeof line, locks) != nullptr) {
    char pid[32];
    char place[64];
    if (std::sscanf(line, "%*s FLOCK %*s %*s %31s %63s", pid, place) == 2 &&
        std::string_view(place).ends_with(inode)) {
      holder = absl::StrCat("process ", pid);
    }
  }
  std::fclose(locks);
  return holder;
}

absl::Status TakeLock(const Descriptor& fd, const struct stat& file,
                      const std::string& path, const Reporter& waiting) {
  if (flock(fd.get(), LOCK_EX | LOCK_NB) == 0) return absl::OkStatus();
  if (errno == EWOULDBLOCK && waiting) {
    waiting(absl::UnavailableError(absl::StrCat(
        path, ": locked; waiting for ", LockHolder(file), " to finish")));
  }
  if (TEMP_FAILURE_RETRY(flock(fd.get(), LOCK_EX)) == 0)
    return absl::OkStatus();
  if (errno != ENOLCK && !IsUnsupported(errno)) {
    return SystemError(path + ": cannot lock", errno);
  }
  return WithOption(
      "lock",
      absl::FailedPreconditionError(
          path + ": cannot lock: the filesystem does not support locks"));
}

// Opens and locks whichever file has the name once the lock is won: the holder
// may have put another in its place.
absl::StatusOr<std::shared_ptr<DescriptorFile>> OpenLocked(
    const std::string& path, int access, const Reporter& waiting,
    Locking locking) {
  while (true) {
    Descriptor fd = OpenRegularFile(path, access);
    struct stat opened {};
    if (!fd.valid() || fstat(fd.get(), &opened) != 0) {
      return SystemError(path, errno);
    }
    if (S_ISDIR(opened.st_mode)) return SystemError(path, EISDIR);
    if (!S_ISREG(opened.st_mode)) {
      return absl::InvalidArgumentError(path + ": not a regular file");
    }
    if (locking == Locking::kOn)
      RETURN_IF_ERROR(TakeLock(fd, opened, path, waiting));
    struct stat named {};
    if (stat(path.c_str(), &named) == 0 && named.st_ino == opened.st_ino &&
        named.st_dev == opened.st_dev) {
      return std::make_shared<DescriptorFile>(std::move(fd), path);
    }
  }
}

// NFS locks only a file that is open for writing. Elsewhere a read-only file
// can be replaced too.
absl::StatusOr<std::shared_ptr<DescriptorFile>> OpenToReplace(
    const std::string& path, const Reporter& waiting, Locking locking) {
  auto writable = OpenLocked(path, O_RDWR, waiting, locking);
  return writable.ok() ? writable
                       : OpenLocked(path, O_RDONLY, waiting, locking);
}

// Gives `to` the ACL of `from`, or none if that has none. False on failure.
bool CopyAcl(int from, int to) {
  constexpr char kName[] = "system.posix_acl_access";
  std::string acl(XATTR_SIZE_MAX, '\0');
  const ssize_t size = fgetxattr(from, kName, acl.data(), acl.size());
  if (size >= 0) return fsetxattr(to, kName, acl.data(), size, 0) == 0;
  if (errno != ENODATA) return IsUnsupported(errno);
  return fremovexattr(to, kName) == 0 || errno == ENODATA;
}

absl::Status AlreadyThere(const std::string& path) {
  return absl::AlreadyExistsError(path + ": already exists");
}

class UnnamedFile final : public NewFile {
 public:
  UnnamedFile(PendingFile pending, const std::string& name, std::string target,
              std::shared_ptr<DescriptorFile> replaced)
      : temporary_(std::move(pending.name)),
        file_(std::move(pending.descriptor), name),
        target_(std::move(target)),
        replaced_(std::move(replaced)) {}

  const std::string& name() const override { return file_.name(); }
  absl::StatusOr<uint64_t> Size() const override { return file_.Size(); }
  absl::Status Read(uint64_t offset, std::span<char> out) const override {
    return file_.Read(offset, out);
  }
  absl::Status Write(uint64_t offset, std::string_view bytes) override {
    return file_.Write(offset, bytes);
  }
  absl::Status Truncate(uint64_t size) override { return file_.Truncate(size); }
  absl::Status Sync() override { return file_.Sync(); }
  std::shared_ptr<File> replaced() const override { return replaced_; }

  absl::Status Publish() override {
    if (replaced_) RETURN_IF_ERROR(TakeOldRights());
    if (fsync(file_.fd()) != 0) return SystemError(name(), errno);
    if (const int error = replaced_ ? Replace() : Link()) {
      return error == EEXIST ? AlreadyThere(name())
                             : SystemError(name(), error);
    }
    return SyncDirectoryOf(target_, name());
  }

 private:
  absl::Status TakeOldRights() {
    struct stat old {};
    if (fstat(replaced_->fd(), &old) != 0) return SystemError(name(), errno);
    // Only root may give a file away; others keep at least the group. With
    // another group, or without the ACL whose mask they are, the group's bits
    // would let in someone new.
    const bool same_group = fchown(file_.fd(), old.st_uid, old.st_gid) == 0 ||
                            fchown(file_.fd(), -1, old.st_gid) == 0;
    if (!CopyAcl(replaced_->fd(), file_.fd()) || !same_group) {
      old.st_mode &= ~S_IRWXG | (old.st_mode & S_IRWXO) << 3;
    }
    if (fchmod(file_.fd(), old.st_mode & 07777) != 0 && errno != EPERM &&
        !IsUnsupported(errno)) {
      return SystemError(name(), errno);
    }
    return absl::OkStatus();
  }

  // These two return an errno value.
  int Link() {
    if (!temporary_) return LinkDescriptor(file_.fd(), target_);
    return temporary_->MoveTo(target_, TemporaryName::Overwrite::kNo);
  }

  int Replace() {
    if (!temporary_) {
      temporary_ = std::make_unique<TemporaryName>(DirectoryOf(target_));
      if (const int error = LinkDescriptor(file_.fd(), temporary_->path())) {
        return error;
      }
    }
    return temporary_->MoveTo(target_, TemporaryName::Overwrite::kYes);
  }

  std::unique_ptr<TemporaryName> temporary_;
  DescriptorFile file_;
  const std::string target_;
  const std::shared_ptr<DescriptorFile> replaced_;
};

}  // namespace

absl::Status SyncDirectoryOf(const std::string& path, std::string_view name) {
  const Descriptor directory(
      open(DirectoryOf(path).c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC));
  // Some directories cannot be read, and some filesystems sync none.
  if (directory.valid() && fsync(directory.get()) != 0 &&
      !IsUnsupported(errno)) {
    return SystemError(name, errno);
  }
  return absl::OkStatus();
}

absl::StatusOr<std::shared_ptr<File>> OpenForUpdate(const std::string& path,
                                                    const Reporter& waiting,
                                                    Locking locking) {
  return OpenLocked(path, O_RDWR, waiting, locking);
}

absl::StatusOr<std::shared_ptr<NewFile>> NewFile::Create(
    const std::string& path, IfExists if_exists, const Reporter& waiting,
    Locking locking) {
  if (path.empty()) return absl::InvalidArgumentError("the file name is empty");

  std::shared_ptr<DescriptorFile> replaced;
  std::string target = path;
  struct stat existing {};
  if (lstat(path.c_str(), &existing) == 0) {
    if (if_exists == IfExists::kFail) return AlreadyThere(path);
    ASSIGN_OR_RETURN(replaced, OpenToReplace(path, waiting, locking));
    // A symlink stays, and the file that it names is replaced.
    std::error_code error;
    target = std::filesystem::canonical(path, error);
    if (error) return SystemError(path, error.value());
  } else if (errno != ENOENT) {
    return SystemError(path, errno);
  }
  auto pending = CreatePendingFile(DirectoryOf(target), replaced ? 0600 : 0666);
  if (!pending.ok()) return About(path, pending.status());
  return std::make_shared<UnnamedFile>(*std::move(pending), path,
                                       std::move(target), std::move(replaced));
}

}  // namespace tally
