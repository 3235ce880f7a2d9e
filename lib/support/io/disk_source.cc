#include "lib/support/io/disk_source.h"

#include <fcntl.h>
#include <linux/fs.h>
#include <poll.h>
#include <sys/ioctl.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <filesystem>
#include <list>
#include <mutex>
#include <utility>

#include "lib/support/io/descriptor_file.h"
#include "lib/support/io/scratch_file.h"
#include "lib/support/io/temporary_name.h"

namespace tally {
namespace {

absl::StatusOr<std::shared_ptr<Source>> Spool(const Descriptor& pipe,
                                              const std::string& name) {
  ASSIGN_OR_RETURN(std::shared_ptr<File> copy, CreateScratchFile(name));
  std::string buffer(1 << 20, '\0');
  for (uint64_t size = 0;;) {
    const ssize_t got = read(pipe.get(), buffer.data(), buffer.size());
    if (got == 0) return copy;
    if (got > 0) {
      const std::string_view bytes(buffer.data(), got);
      RETURN_IF_ERROR(About(ScratchDirectory(), copy->Write(size, bytes)));
      size += got;
    } else if (errno == EAGAIN) {
      pollfd wanted{pipe.get(), POLLIN, 0};
      poll(&wanted, 1, -1);
    } else if (errno != EINTR) {
      return SystemError(name, errno);
    }
  }
}

// Tells a file from one that took its name. Once a file is closed, its inode's
// number may be used again, so the number is not enough.
struct InodeIdentity {
  // What the filesystem does not record stays zero.
  static InodeIdentity Of(int fd) {
    struct statx file {};
    statx(fd, "", AT_EMPTY_PATH, STATX_INO | STATX_BTIME, &file);
    InodeIdentity identity = {{file.stx_dev_major, file.stx_dev_minor},
                              file.stx_ino,
                              {file.stx_btime.tv_sec, file.stx_btime.tv_nsec}};
    ioctl(fd, FS_IOC_GETVERSION, &identity.generation);
    return identity;
  }

  std::pair<uint32_t, uint32_t> device;
  uint64_t inode = 0;
  std::pair<int64_t, uint32_t> birth;
  uint64_t generation = 0;

  friend bool operator==(const InodeIdentity&, const InodeIdentity&) = default;
};

// The files that ReopeningSources have read last. Thread-safe.
class RecentFiles {
 public:
  static RecentFiles& Get() {
    static auto* const files = new RecentFiles;
    return *files;
  }

  std::shared_ptr<const Source> Find(const void* owner) {
    const std::lock_guard lock(mutex_);
    const auto found = std::ranges::find(entries_, owner, &Entry::owner);
    if (found == entries_.end()) return nullptr;
    entries_.splice(entries_.begin(), entries_, found);
    return found->file;
  }

  void Put(const void* owner, std::shared_ptr<const Source> file) {
    const std::lock_guard lock(mutex_);
    entries_.push_front({owner, std::move(file)});
    if (entries_.size() > kMostFiles) entries_.pop_back();
  }

  void Remove(const void* owner) {
    const std::lock_guard lock(mutex_);
    entries_.remove_if([&](const Entry& each) { return each.owner == owner; });
  }

 private:
  static constexpr size_t kMostFiles = 8;

  struct Entry {
    const void* owner;
    std::shared_ptr<const Source> file;
  };

  std::mutex mutex_;
  std::list<Entry> entries_;  // The latest first.
};

// A regular file that is open only while it is among those read last.
class ReopeningSource final : public Source {
 public:
  ReopeningSource(const std::string& path, InodeIdentity identity)
      : name_(path), path_(Absolute(path)), identity_(std::move(identity)) {}
  ~ReopeningSource() override { RecentFiles::Get().Remove(this); }

  const std::string& name() const override { return name_; }

  absl::StatusOr<uint64_t> Size() const override {
    ASSIGN_OR_RETURN(const auto file, Open());
    return file->Size();
  }

  absl::Status Read(uint64_t offset, std::span<char> out) const override {
    ASSIGN_OR_RETURN(const auto file, Open());
    return file->Read(offset, out);
  }

 private:
  // The working directory may change.
  static std::string Absolute(const std::string& path) {
    std::error_code error;
    const std::string absolute = std::filesystem::absolute(path, error);
    return error ? path : absolute;
  }

  absl::StatusOr<std::shared_ptr<const Source>> Open() const {
    if (auto file = RecentFiles::Get().Find(this)) return file;
    Descriptor fd = OpenRegularFile(path_, O_RDONLY);
    if (!fd.valid() && errno != ENOENT) return SystemError(name_, errno);
    if (!fd.valid() || InodeIdentity::Of(fd.get()) != identity_) {
      return absl::FailedPreconditionError(
          name_ + ": the file was replaced or removed while it was being read");
    }
    auto file = std::make_shared<DescriptorFile>(std::move(fd), name_);
    RecentFiles::Get().Put(this, file);
    return file;
  }

  const std::string name_;
  const std::string path_;
  const InodeIdentity identity_;
};

// A new descriptor has the lowest free number, so that counts those in use.
bool DescriptorsAreShort(const Descriptor& newest) {
  rlimit limit{};
  return getrlimit(RLIMIT_NOFILE, &limit) == 0 &&
         static_cast<rlim_t>(newest.get()) >= limit.rlim_cur / 2;
}

// `fd` is the result of the last system call.
absl::StatusOr<std::shared_ptr<Source>> SourceOfDescriptor(
    Descriptor fd, const std::string& name, Reopening reopening) {
  struct stat file {};
  if (!fd.valid() || fstat(fd.get(), &file) != 0) {
    return SystemError(name, errno);
  }
  if (S_ISDIR(file.st_mode)) return SystemError(name, EISDIR);
  if (S_ISFIFO(file.st_mode) || S_ISSOCK(file.st_mode)) return Spool(fd, name);
  if (S_ISCHR(file.st_mode)) {
    return About(name, Foreign(0, "a device, with no signature"));
  }
  if (reopening == Reopening::kAllowed && S_ISREG(file.st_mode) &&
      DescriptorsAreShort(fd)) {
    return std::make_shared<ReopeningSource>(name, InodeIdentity::Of(fd.get()));
  }
  return std::make_shared<DescriptorFile>(std::move(fd), name);
}

}  // namespace

absl::StatusOr<std::shared_ptr<Source>> OpenForReading(const std::string& path,
                                                       Reopening reopening) {
  return SourceOfDescriptor(
      Descriptor(open(path.c_str(), O_RDONLY | O_CLOEXEC)), path, reopening);
}

absl::StatusOr<std::shared_ptr<Source>> DuplicateForReading(
    int fd, const std::string& name) {
  return SourceOfDescriptor(Descriptor(fcntl(fd, F_DUPFD_CLOEXEC, 0)), name,
                            Reopening::kNever);
}

}  // namespace tally
