#include "lib/files/pack/input_tree.h"

#include <fcntl.h>
#include <limits.h>
#include <sys/sysmacros.h>
#include <sys/vfs.h>
#include <unistd.h>

#include <algorithm>
#include <atomic>
#include <cerrno>
#include <chrono>
#include <thread>
#include <utility>

#include "absl/strings/str_cat.h"
#include "lib/files/common/inode.h"
#include "lib/support/base/parallel.h"
#include "lib/support/io/temporary_name.h"

namespace tally {
namespace {

// Some files in /proc never end.
constexpr uint64_t kMaxUnsizedBytes = 256 << 20;

// The kernel breaks a lease after 45 s, unless it is set otherwise.
constexpr std::chrono::milliseconds kLeasePoll{10};
constexpr int kMaxLeasePolls = 12'000;

// Files in /proc claim to be empty, and those in /sys to hold a page. Neither
// has blocks, so only such files are tested, by reading across their end.
bool HasWrongSize(const PathAt& place, const Descriptor& fd,
                  const struct stat& status) {
  if (status.st_blocks > 0) return false;
  if (!fd.valid()) {
    struct statfs filesystem;
    return fstatfs(place.directory, &filesystem) == 0 &&
           filesystem.f_blocks == 0;
  }
  const ssize_t last_bytes = status.st_size > 0 ? 1 : 0;
  char bytes[2];
  return TEMP_FAILURE_RETRY(pread(fd.get(), bytes, last_bytes + 1,
                                  status.st_size - last_bytes)) != last_bytes;
}

// Files that fill their blocks are spared the system calls that look for holes.
FileContent::Holes HolesIn(const struct stat& status) {
  return status.st_blocks < status.st_size / S_BLKSIZE
             ? FileContent::Holes::kSeek
             : FileContent::Holes::kNone;
}

uint64_t DataBytes(const Descriptor& fd, const struct stat& status) {
  const FileContent::Holes holes = HolesIn(status);
  if (holes == FileContent::Holes::kNone) return status.st_size;
  return FileContent(fd.get(), "", status.st_size, holes).CountData();
}

absl::StatusOr<std::string> ReadLink(const PathAt& place,
                                     const std::string& path) {
  char target[PATH_MAX];
  const ssize_t size =
      readlinkat(place.directory, place.name.c_str(), target, sizeof target);
  if (size < 0) return SystemError(path, errno);
  if (size == sizeof target) return SystemError(path, ENAMETOOLONG);
  return std::string(target, size);
}

}  // namespace

OpenInput::OpenInput(const InputTree& tree, std::string path, Descriptor fd,
                     const struct stat& status, const Input& input,
                     IfChanged if_changed)
    : tree_(tree),
      path_(std::move(path)),
      fd_(std::move(fd)),
      status_(status),
      described_(input.stamp),
      if_changed_(if_changed),
      unsized_(input.state == Input::State::kUnsized),
      file_(fd_.get(), path_, unsized_ ? kMaxUnsizedBytes : status.st_size,
            unsized_ ? FileContent::Holes::kNone : HolesIn(status)) {}

absl::StatusOr<Stretch> OpenInput::Next() {
  ASSIGN_OR_RETURN(const Stretch stretch,
                   decompressed_ ? decompressed_->Next() : file_.Next());
  if (std::exchange(at_start_, false)) {
    looks_compressed_ = CompressionOf(stretch.bytes).has_value();
  }
  if (stretch.end()) {
    NoteChange();
    if (if_changed_ == IfChanged::kFail) RETURN_IF_ERROR(change_);
  } else if (file_.position() > stretch.bytes.size()) {
    // Callers check between files, so the first stretch needs no check.
    RETURN_IF_ERROR(tree_.CheckCancelled());
  }
  return stretch;
}

void OpenInput::NoteChange() {
  if (unsized_) {
    if (file_.position() < kMaxUnsizedBytes) return;
    change_ = absl::OutOfRangeError(
        absl::StrCat(path_, ": file has no size; only its first ",
                     kMaxUnsizedBytes >> 20, " MiB are stored"));
    return;
  }
  struct stat now;
  if (fstat(fd_.get(), &now) != 0) {
    change_ = SystemError(path_, errno);
    return;
  }
  const FileStamp stamp = FileStamp::Of(now);
  const char* how = nullptr;
  if (file_.position() < described_.size) {
    how = "file shrank as it was read";
  } else if (stamp.size > described_.size) {
    how = "file grew as it was read";
  } else if (stamp != described_) {
    how = "file changed as it was read";
  }
  if (how != nullptr) change_ = About(path_, absl::AbortedError(how));
}

absl::Status InputTree::CheckCancelled() const {
  if (!progress_.Advance(0).ok()) cancelled_ = true;
  return cancelled_ ? absl::CancelledError("cancelled") : absl::OkStatus();
}

absl::Status InputTree::ForEach(
    size_t count,
    const std::function<void(PathResolver&, size_t)>& task) const {
  const size_t run = std::clamp<size_t>(count / (threads_ * 16), 1, 256);
  std::atomic<size_t> next = 0;
  return ParallelFor(std::min<size_t>(count, threads_), threads_, [&](size_t) {
    PathResolver resolver = NewResolver();
    for (size_t begin = 0; (begin = next.fetch_add(run)) < count;) {
      const size_t end = std::min(count, begin + run);
      for (size_t i = begin; i < end; ++i) {
        task(resolver, i);
        RETURN_IF_ERROR(CheckCancelled());
      }
    }
    return absl::OkStatus();
  });
}

// Only links within the operand are followed, so a directory below it that has
// been replaced by a link is an error.
absl::StatusOr<PathAt> InputTree::Resolve(PathResolver& resolver,
                                          const Input& input,
                                          const std::string& path) const {
  return resolver.Resolve(
      path, files().dereference ? path.size() : input.operand->path.size());
}

bool InputTree::Follows(const Input& input) const {
  return files().dereference ||
         (options_.follow_operands &&
          input.member.path.size() == input.operand->stored_bytes);
}

absl::StatusOr<Descriptor> InputTree::OpenAt(const PathAt& place,
                                             const Input& input,
                                             const std::string& path) const {
  // The file may have become a FIFO or a terminal since it was looked at.
  int flags = O_RDONLY | O_CLOEXEC | O_NONBLOCK | O_NOCTTY;
  if (!Follows(input)) flags |= O_NOFOLLOW;
  if (input.member.type == MemberType::kDirectory) flags |= O_DIRECTORY;
  for (int polls = 0;; ++polls) {
    Descriptor fd(openat(place.directory, place.name.c_str(), flags));
    if (fd.valid()) return fd;
    // Another process has a lease on it, and has now been told to let go.
    if (errno != EWOULDBLOCK || polls == kMaxLeasePolls) {
      return SystemError(path, errno);
    }
    RETURN_IF_ERROR(CheckCancelled());
    std::this_thread::sleep_for(kLeasePoll);
  }
}

bool InputTree::Skips(const PathAt& place, const struct stat& status,
                      const std::string& path) const {
  const char* why = nullptr;
  if (!TypeOfMode(status.st_mode)) {
    why = "socket skipped";
  } else if (options_.archive &&
             FileId::Of(*options_.archive) == FileId::Of(status)) {
    why = "skipped, as it is the archive";
  } else if (S_ISREG(status.st_mode) &&
             place.name.starts_with(kTemporaryPrefix)) {
    why = "skipped, as it is an unfinished file of tally's";
  }
  if (why != nullptr) listener_.notice(About(path, absl::CancelledError(why)));
  return why != nullptr;
}

void InputTree::SetMetadata(const struct stat& status, Member& member) {
  member.mode = status.st_mode & ALLPERMS;
  member.mtime = {status.st_mtim.tv_sec,
                  static_cast<uint32_t>(status.st_mtim.tv_nsec)};
  if (!files().reproducible) {
    member.owner = owners_.Named(status.st_uid, status.st_gid);
  } else if (files().source_date_epoch) {
    member.mtime = std::min(member.mtime, Time{*files().source_date_epoch});
  }
}

absl::Status InputTree::DescribeExtras(const PathAt& place,
                                       const Descriptor& fd,
                                       const struct stat& status,
                                       const std::string& path,
                                       Member& member) const {
  Extras extras;
  if (S_ISLNK(status.st_mode)) {
    ASSIGN_OR_RETURN(extras.link_target, ReadLink(place, path));
  } else if (S_ISCHR(status.st_mode) || S_ISBLK(status.st_mode)) {
    extras.device_major = major(status.st_rdev);
    extras.device_minor = minor(status.st_rdev);
  }
  const Inode inode = fd.valid() ? Inode(fd.get()) : Inode(place);
  if (const int error = inode.ReadAttributes(extras.attributes)) {
    listener_.warning(SystemError(path + ": extended attributes", error));
    extras.attributes.clear();
  }
  if (extras != Extras()) member.extras = Shared<Extras>(std::move(extras));
  return absl::OkStatus();
}

absl::StatusOr<Descriptor> InputTree::Describe(PathResolver& resolver,
                                               Input& input) {
  input.state = Input::State::kLeftOut;
  const std::string path = input.Source();
  ASSIGN_OR_RETURN(const PathAt place, Resolve(resolver, input, path));
  struct stat status;
  if (fstatat(place.directory, place.name.c_str(), &status,
              Follows(input) ? 0 : AT_SYMLINK_NOFOLLOW) != 0) {
    return SystemError(path, errno);
  }
  if (Skips(place, status, path)) return Descriptor();

  Member& member = input.member;
  member.type = TypeOfMode(status.st_mode).value_or(MemberType::kFile);
  SetMetadata(status, member);
  input.id = FileId::Of(status);
  input.stamp = FileStamp::Of(status);
  input.linked = status.st_nlink > 1 && !S_ISDIR(status.st_mode);

  Descriptor fd;
  if (S_ISREG(status.st_mode) || S_ISDIR(status.st_mode)) {
    auto opened = OpenAt(place, input, path);
    if (opened.ok()) {
      fd = *std::move(opened);
    } else if (S_ISDIR(status.st_mode)) {
      listener_.warning(opened.status());
    } else if (status.st_size > 0) {
      return opened.status();
    }
  }
  const bool unsized =
      S_ISREG(status.st_mode) && HasWrongSize(place, fd, status);
  if (unsized) {
    input.linked = false;
  } else if (S_ISREG(status.st_mode)) {
    member.size = status.st_size;
    input.data_bytes = DataBytes(fd, status);
  }
  RETURN_IF_ERROR(DescribeExtras(place, fd, status, path, member));
  input.state = unsized ? Input::State::kUnsized : Input::State::kNew;
  return S_ISDIR(status.st_mode) ? std::move(fd) : Descriptor();
}

absl::StatusOr<Descriptor> InputTree::OpenDescriptor(PathResolver& resolver,
                                                     const Input& input) const {
  const std::string path = input.Source();
  ASSIGN_OR_RETURN(const PathAt place, Resolve(resolver, input, path));
  return OpenAt(place, input, path);
}

absl::StatusOr<std::unique_ptr<OpenInput>> InputTree::Open(
    PathResolver& resolver, const Input& input,
    OpenInput::IfChanged if_changed) const {
  std::string path = input.Source();
  ASSIGN_OR_RETURN(Descriptor fd, OpenDescriptor(resolver, input));
  struct stat status;
  if (fstat(fd.get(), &status) != 0) return SystemError(path, errno);
  if (!S_ISREG(status.st_mode)) {
    return About(path, absl::AbortedError("is no longer a regular file"));
  }
  std::unique_ptr<OpenInput> open(new OpenInput(
      *this, std::move(path), std::move(fd), status, input, if_changed));
  if (input.compressed) {
    ASSIGN_OR_RETURN(open->decompressed_,
                     options_.decompressor(input.compressed->compression,
                                           open->file_, open->path_));
  }
  return open;
}

absl::StatusOr<std::string> InputTree::ReadHead(PathResolver& resolver,
                                                const Input& input,
                                                size_t limit) const {
  const std::string path = input.Source();
  ASSIGN_OR_RETURN(const Descriptor fd, OpenDescriptor(resolver, input));
  std::string head(std::min<uint64_t>(limit, input.stamp.size), '\0');
  const ssize_t got = pread(fd.get(), head.data(), head.size(), 0);
  if (got < 0) return SystemError(path, errno);
  head.resize(got);
  return head;
}

}  // namespace tally
