// Contents from streams and files, and functions that compare and write them.

#pragma once

#include <algorithm>
#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <utility>

#include "lib/include/tally/source.h"
#include "lib/support/base/content.h"
#include "lib/support/base/descriptor.h"

namespace tally {

// A pipe or a file, from its current position. Does not own `fd`, which may be
// non-blocking.
class DescriptorStream final : public Stream {
 public:
  DescriptorStream(int fd, std::string name)
      : fd_(fd), name_(std::move(name)) {}

  const std::string& name() const override { return name_; }
  absl::StatusOr<size_t> Read(std::span<char> out) override;

 private:
  int fd_;
  std::string name_;
};

// All that a stream gives. Does not own it.
class StreamContent final : public Content {
 public:
  explicit StreamContent(Stream& stream);

  absl::StatusOr<Stretch> Next() override;

 private:
  Stream* stream_;  // Null once it has ended.
  std::unique_ptr<char[]> buffer_;
};

// Another content, whose first stretch can be seen before it is read.
class PeekableContent final : public Content {
 public:
  explicit PeekableContent(Content& content) : content_(content) {}

  // Empty for a hole. Only before the first call of Next.
  absl::StatusOr<std::string_view> Head();
  absl::StatusOr<Stretch> Next() override;

 private:
  Content& content_;
  std::optional<Stretch> head_;
};

// The first `size` bytes of a regular file, or fewer if it ends before then.
// Owns neither `fd` nor `name`.
class FileContent final : public Content {
 public:
  enum class Holes { kNone, kSeek };

  FileContent(int fd, std::string_view name, uint64_t size, Holes holes);

  absl::StatusOr<Stretch> Next() override;

  uint64_t position() const { return position_; }
  // Starts at `position`, which is at most the size. Only before any Next.
  void StartAt(uint64_t position) {
    position_ = position;
    data_end_ = std::max(data_end_, position);
  }

  // Counts the bytes outside holes, in place of reading them.
  uint64_t CountData();

 private:
  // Finds the next run of data, and returns the length of the hole before it.
  uint64_t SkipHole();

  int fd_;
  std::string_view name_;
  uint64_t size_;
  uint64_t position_ = 0;
  uint64_t data_end_;
  size_t buffer_bytes_;
  std::unique_ptr<char[]> buffer_;
};

// Another content, with zeros for its holes.
class DenseContent final : public Content {
 public:
  explicit DenseContent(Content& sparse) : sparse_(sparse) {}

  absl::StatusOr<Stretch> Next() override;

 private:
  Content& sparse_;
  uint64_t hole_left_ = 0;
  std::string zeros_;
};

enum class Sameness {
  kDifferent,
  kSameBytes,  // But one has zeros where the other has a hole.
  kIdentical,
};

absl::StatusOr<Sameness> Compare(Content& a, Content& b);

// Reads to the end, and returns the number of bytes, holes included.
absl::StatusOr<uint64_t> Drain(Content& content);

// Writes `content` to an empty file, and leaves holes for its holes. Failures
// to write name `name`.
absl::Status WriteContent(Content& content, int fd, std::string_view name);

}  // namespace tally
