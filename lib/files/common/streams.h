// Contents that are read from descriptors, and what is done with any content.

#pragma once

#include <cstdint>
#include <memory>
#include <string>
#include <string_view>

#include "lib/support/base/content.h"
#include "lib/support/base/descriptor.h"

namespace tally {

// A file named on the command line, open for reading.
struct NamedStream {
  Descriptor fd;
  std::string name;  // For messages.

  // "-" is standard input.
  static absl::StatusOr<NamedStream> Open(const std::string& path);
};

// All that a pipe or file gives from its current position. Does not own `fd`.
class StreamContent final : public Content {
 public:
  StreamContent(int fd, std::string name);

  absl::StatusOr<Stretch> Next() override;

 private:
  int fd_;
  std::string name_;
  std::unique_ptr<char[]> buffer_;
};

// The first `size` bytes of a regular file, or fewer if it ends before then.
// Owns neither `fd` nor `name`.
class FileContent final : public Content {
 public:
  enum class Holes { kNone, kSeek };

  FileContent(int fd, std::string_view name, uint64_t size, Holes holes);

  absl::StatusOr<Stretch> Next() override;

  uint64_t position() const { return position_; }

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
