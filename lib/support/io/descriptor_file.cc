#include "lib/support/io/descriptor_file.h"

#include <fcntl.h>
#include <poll.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>

namespace tally {
namespace {

constexpr size_t kWritebackBytes = 2 << 20;

}  // namespace

Descriptor OpenRegularFile(const std::string& path, int flags) {
  int fd = open(path.c_str(), flags | O_CLOEXEC | O_NONBLOCK);
  if (fd < 0 && errno == EWOULDBLOCK) {
    fd = TEMP_FAILURE_RETRY(open(path.c_str(), flags | O_CLOEXEC));
  }
  return Descriptor(fd);
}

absl::Status WriteFully(int fd, std::string_view bytes, std::string_view name) {
  while (!bytes.empty()) {
    const ssize_t written = write(fd, bytes.data(), bytes.size());
    if (written >= 0) {
      bytes.remove_prefix(written);
    } else if (errno == EAGAIN) {
      pollfd wanted{fd, POLLOUT, 0};
      poll(&wanted, 1, -1);
    } else if (errno != EINTR) {
      return SystemError(name, errno);
    }
  }
  return absl::OkStatus();
}

absl::StatusOr<uint64_t> DescriptorFile::Size() const {
  // Unlike fstat, this knows the size of a block device.
  const off_t size = lseek(fd(), 0, SEEK_END);
  if (size < 0) return SystemError(name_, errno);
  return size;
}

absl::Status DescriptorFile::Read(uint64_t offset, std::span<char> out) const {
  while (!out.empty()) {
    const ssize_t got =
        TEMP_FAILURE_RETRY(pread(fd(), out.data(), out.size(), offset));
    if (got < 0) return SystemError(name_, errno);
    if (got == 0) return About(name_, Truncated(offset, "the file ends early"));
    offset += got;
    out = out.subspan(got);
  }
  return absl::OkStatus();
}

absl::Status DescriptorFile::Write(uint64_t offset, std::string_view bytes) {
  while (!bytes.empty()) {
    const ssize_t written = TEMP_FAILURE_RETRY(pwrite(
        fd(), bytes.data(), std::min(bytes.size(), kWritebackBytes), offset));
    if (written < 0) return SystemError(name_, errno);
    // The disk starts now on what the sync at the end would wait for.
    if (static_cast<size_t>(written) == kWritebackBytes && durable_) {
      sync_file_range(fd(), 0, offset + written, SYNC_FILE_RANGE_WRITE);
    }
    offset += written;
    bytes.remove_prefix(written);
  }
  return absl::OkStatus();
}

absl::Status DescriptorFile::Truncate(uint64_t size) {
  if (TEMP_FAILURE_RETRY(ftruncate(fd(), size)) != 0) {
    return SystemError(name_, errno);
  }
  return absl::OkStatus();
}

absl::Status DescriptorFile::Sync() {
  if (fdatasync(fd()) != 0) return SystemError(name_, errno);
  return absl::OkStatus();
}

}  // namespace tally
