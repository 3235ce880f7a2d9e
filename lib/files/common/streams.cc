#include "lib/files/common/streams.h"

#include <poll.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <utility>

namespace tally {
namespace {

// Small enough to stay in the cache between the kernel's copy and the caller's.
constexpr size_t kReadBytes = 120 << 10;

uint64_t LengthOf(const Stretch& stretch) {
  return stretch.bytes.size() + stretch.hole;
}

// Takes the first `length` bytes off `stretch`. They are empty for a hole.
std::string_view Take(Stretch& stretch, uint64_t length) {
  if (stretch.hole > 0) {
    stretch.hole -= length;
    return {};
  }
  const std::string_view taken = stretch.bytes.substr(0, length);
  stretch.bytes.remove_prefix(length);
  return taken;
}

bool AllZeros(std::string_view bytes) {
  return bytes.find_first_not_of('\0') == std::string_view::npos;
}

int WriteAt(int fd, uint64_t offset, std::string_view bytes) {
  while (!bytes.empty()) {
    const ssize_t wrote = pwrite(fd, bytes.data(), bytes.size(), offset);
    if (wrote < 0 && errno == EINTR) continue;
    if (wrote < 0) return errno;
    bytes.remove_prefix(wrote);
    offset += wrote;
  }
  return 0;
}

}  // namespace

absl::StatusOr<size_t> DescriptorStream::Read(std::span<char> out) {
  while (true) {
    const ssize_t got = read(fd_, out.data(), out.size());
    if (got >= 0) return got;
    if (errno == EAGAIN) {
      pollfd readable = {.fd = fd_, .events = POLLIN};
      if (poll(&readable, 1, -1) >= 0) continue;
    }
    if (errno != EINTR) return SystemError(name_, errno);
  }
}

StreamContent::StreamContent(Stream& stream)
    : stream_(&stream),
      buffer_(std::make_unique_for_overwrite<char[]>(kReadBytes)) {}

absl::StatusOr<Stretch> StreamContent::Next() {
  // Filling the buffer keeps the writer's timing out of the stretches' sizes.
  size_t filled = 0;
  while (stream_ != nullptr && filled < kReadBytes) {
    ASSIGN_OR_RETURN(const size_t got,
                     stream_->Read({&buffer_[filled], kReadBytes - filled}));
    if (got == 0) stream_ = nullptr;  // A terminal would wait for more.
    filled += got;
  }
  return Stretch{{buffer_.get(), filled}};
}

absl::StatusOr<std::string_view> PeekableContent::Head() {
  if (!head_) {
    ASSIGN_OR_RETURN(head_, content_.Next());
  }
  return head_->bytes;
}

absl::StatusOr<Stretch> PeekableContent::Next() {
  if (!head_) return content_.Next();
  const Stretch head = *head_;
  head_.reset();
  return head;
}

FileContent::FileContent(int fd, std::string_view name, uint64_t size,
                         Holes holes)
    : fd_(fd),
      name_(name),
      size_(size),
      data_end_(holes == Holes::kSeek ? 0 : size),
      buffer_bytes_(std::min<uint64_t>(size, kReadBytes)),
      buffer_(std::make_unique_for_overwrite<char[]>(buffer_bytes_)) {}

uint64_t FileContent::SkipHole() {
  off_t start = lseek(fd_, position_, SEEK_DATA);
  if (start < 0 && errno == ENXIO) {  // No data is left.
    start = lseek(fd_, 0, SEEK_END);
  }
  data_end_ = size_;
  if (start < 0 || std::cmp_less(start, position_)) return 0;
  const off_t end = lseek(fd_, start, SEEK_HOLE);
  if (end > start) data_end_ = std::min<uint64_t>(end, size_);
  const uint64_t hole = std::min<uint64_t>(start, size_) - position_;
  position_ += hole;
  return hole;
}

uint64_t FileContent::CountData() {
  uint64_t holes = 0;
  for (position_ = data_end_; position_ < size_; position_ = data_end_) {
    holes += SkipHole();
  }
  return size_ - holes;
}

absl::StatusOr<Stretch> FileContent::Next() {
  if (position_ == size_) return Stretch{};
  if (position_ == data_end_) {
    if (const uint64_t hole = SkipHole(); hole > 0) return Stretch{{}, hole};
  }
  const size_t want = std::min<uint64_t>(buffer_bytes_, data_end_ - position_);
  const ssize_t got =
      TEMP_FAILURE_RETRY(pread(fd_, buffer_.get(), want, position_));
  if (got < 0) return SystemError(name_, errno);
  position_ += got;
  return Stretch{{buffer_.get(), static_cast<size_t>(got)}};
}

absl::StatusOr<Stretch> DenseContent::Next() {
  if (hole_left_ == 0) {
    ASSIGN_OR_RETURN(const Stretch next, sparse_.Next());
    if (next.hole == 0) return next;
    hole_left_ = next.hole;
  }
  zeros_.resize(std::min<uint64_t>(hole_left_, kReadBytes));
  hole_left_ -= zeros_.size();
  return Stretch{zeros_};
}

absl::StatusOr<Sameness> Compare(Content& a, Content& b) {
  Sameness sameness = Sameness::kIdentical;
  Stretch left;
  Stretch right;
  while (true) {
    if (left.end()) {
      ASSIGN_OR_RETURN(left, a.Next());
    }
    if (right.end()) {
      ASSIGN_OR_RETURN(right, b.Next());
    }
    const uint64_t length = std::min(LengthOf(left), LengthOf(right));
    if (length == 0) {
      return left.end() && right.end() ? sameness : Sameness::kDifferent;
    }
    const std::string_view x = Take(left, length);
    const std::string_view y = Take(right, length);
    if (x == y) continue;
    const bool one_is_hole = x.empty() || y.empty();
    if (!one_is_hole || !AllZeros(x.empty() ? y : x)) {
      return Sameness::kDifferent;
    }
    sameness = Sameness::kSameBytes;
  }
}

absl::StatusOr<uint64_t> Drain(Content& content) {
  for (uint64_t size = 0;;) {
    ASSIGN_OR_RETURN(const Stretch stretch, content.Next());
    if (stretch.end()) return size;
    size += LengthOf(stretch);
  }
}

absl::Status WriteContent(Content& content, int fd, std::string_view name) {
  uint64_t offset = 0;
  bool ends_in_hole = false;
  while (true) {
    ASSIGN_OR_RETURN(const Stretch stretch, content.Next());
    if (stretch.end()) break;
    if (const int error = WriteAt(fd, offset, stretch.bytes)) {
      return SystemError(name, error);
    }
    offset += LengthOf(stretch);
    ends_in_hole = stretch.hole > 0;
  }
  if (ends_in_hole && ftruncate(fd, offset) != 0) {
    return SystemError(name, errno);
  }
  return absl::OkStatus();
}

}  // namespace tally
