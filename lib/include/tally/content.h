// Members' bytes as streams. tally.h has the failures that any call may return.
#pragma once

#include <cstddef>
#include <cstdint>
#include <limits>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "absl/status/status.h"
#include "absl/status/statusor.h"
#include "job.h"
#include "reader.h"

namespace tally {
inline namespace v1 {

// A part of a file: its bytes or lines from `begin` up to `end`, numbered from
// 0. What lies beyond the file is left out. A line ends after a newline byte or
// at the file's end, as it does for head and tail.
struct ContentRange {
  enum class Unit { kBytes, kLines };

  Unit unit = Unit::kBytes;
  uint64_t begin = 0;
  uint64_t end = std::numeric_limits<uint64_t>::max();
  // Numbers them from the last, so that {kLines, 0, 10, true} is the last ten
  // lines. They are still read in the file's order.
  bool from_end = false;

  friend bool operator==(const ContentRange&, const ContentRange&) = default;
};

struct ContentOptions {
  // Lets the members come in the order that decodes least, not the one given.
  bool any_order = false;
  // Gives the first few kilobytes without waiting for their segment to be
  // decoded, for a caller that may want no more.
  bool quick_start = false;

  JobOptions job = {};

  // What to read of each file. A part is decoded by itself when it is asked
  // for, at a cost that depends on its size and not on its place.
  ContentRange range = {};
};

// Reads one file of any size, or many, at the speed of extracting them: what
// lies together is decoded together, and ahead of the caller.
//
// It is one job, which keeps the reader and a copy of the options until it is
// destroyed; its threads work between the calls too. For use from one thread at
// a time. One that has been moved from may only be assigned to or destroyed.
class ContentReader {
 public:
  // A path may repeat. NotFound if one is no member, and InvalidArgument if one
  // is not a regular file.
  static absl::StatusOr<ContentReader> Open(
      const Reader& reader, const std::vector<std::string>& paths,
      const ContentOptions& options = {});

  ContentReader(ContentReader&& other) noexcept;
  ContentReader& operator=(ContentReader&& other) noexcept;
  ~ContentReader();

  // Moves to the first file, then to each next one, passing over what is
  // unread. Gives its index in `paths`, or nothing after the last.
  absl::StatusOr<std::optional<size_t>> NextFile();

  // The file's next bytes, which last until the next call; none at its end.
  // Holes read as zeros. DataLoss is that file's alone, and the others may
  // still be read. After any other failure, NextFile fails too.
  absl::StatusOr<std::string_view> Read();

 private:
  class State;

  explicit ContentReader(std::unique_ptr<State> state);

  std::unique_ptr<State> state_;
};

// Reader::Read for a caller that makes many reads and cannot name them ahead.
// Once the reads of a segment have cost as much as decoding it would, it is
// decoded and its text is kept, as under a mount.
//
// Thread-safe. Copies are cheap, and share the text, which is freed with the
// last of them. One that has been moved from may only be assigned to or
// destroyed.
class CachedReader {
 public:
  // Keeps the reader. Of `job`, only the threads and the memory apply.
  static absl::StatusOr<CachedReader> Open(const Reader& reader,
                                           const JobOptions& job = {});

  // Gives what Reader::Read does, and fails as it does.
  absl::StatusOr<std::string> Read(
      std::string_view path, uint64_t offset = 0,
      uint64_t length = std::numeric_limits<uint64_t>::max()) const;

 private:
  class State;

  explicit CachedReader(std::shared_ptr<State> state);

  std::shared_ptr<State> state_;
};

}  // namespace v1
}  // namespace tally
