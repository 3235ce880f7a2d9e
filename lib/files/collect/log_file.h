// A file that may hold a log, as it was when it was examined.

#pragma once

#include <sys/stat.h>

#include <cstdint>
#include <map>
#include <memory>
#include <optional>
#include <set>
#include <string>

#include "lib/files/collect/log_lines.h"
#include "lib/files/common/path_resolver.h"
#include "lib/files/common/rotated_name.h"
#include "lib/files/pack/input_tree.h"
#include "lib/support/base/content.h"

namespace tally {

// Offsets are in its bytes after decompression.
struct LogFile {
  const Input* input = nullptr;
  RotatedName name;
  bool rotated = false;         // Whether nothing more is expected in it.
  bool source_live = false;     // Whether a file has its source's name.
  bool has_plain_twin = false;  // It is "x.gz", and there is an "x".

  struct stat status = {};
  std::optional<Compression> compression;
  uint64_t leading_nuls = 0;
  std::string head;  // Empty if it has no text.

  // Known at once for a plain file, and after LoadWindows for any other.
  std::optional<uint64_t> end;
  absl::Status cut_short;  // Not OK if compressed data stop before their end.
  std::map<uint64_t, uint64_t> window_hashes;  // By the offset of their ends.

  Time mtime() const;
  // Changes if the file is written to or replaced, and not if it is renamed.
  uint64_t stamp() const;
  bool is_short() const;
  bool HasWindow(uint64_t offset, uint64_t hash) const;
};

// A file's lines, with what reads them.
struct OpenLog {
  std::unique_ptr<Content> bytes;
  std::unique_ptr<LogLines> lines;
};

// Failures name the file. They are Aborted or NotFound if it has been renamed,
// truncated or replaced since it was examined: no byte is given of what took
// its place, nor any that it gained since. For use from one thread.
class LogReader {
 public:
  explicit LogReader(const InputTree& tree)
      : tree_(tree), resolver_(tree.NewResolver()) {}

  // Fills in the status and the head.
  absl::Status Examine(LogFile& file);

  // Hashes the windows at those of `offsets` that the file reaches, and the one
  // at its end.
  absl::Status LoadWindows(LogFile& file, std::set<uint64_t> offsets);

  // Sets the options' window and encoding.
  absl::StatusOr<OpenLog> OpenLines(const LogFile& file,
                                    LogLines::Options options);

 private:
  absl::StatusOr<std::unique_ptr<Content>> OpenBytes(const LogFile& file,
                                                     uint64_t offset);
  absl::Status ScanWindows(LogFile& file, const std::set<uint64_t>& offsets);

  const InputTree& tree_;
  PathResolver resolver_;
};

// The failure for a file that is no longer the one that was examined.
absl::Status LogChanged(const LogFile& file);

}  // namespace tally
