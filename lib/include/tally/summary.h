// An archive's history, and what its bytes are spent on. The functions are
// thread-safe. tally.h has the failures that any call may return.
#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <string>

#include "absl/status/status.h"
#include "absl/status/statusor.h"
#include "member.h"
#include "reader.h"

namespace tally {
inline namespace v1 {

struct LogEntry {
  CommitInfo commit = {};
  // "pack", "add", "remove", "merge", "compact", "import", "salvage" or
  // "collect"; or "other", if a later release made it in some other way.
  std::string operation = {};
  // The latest mtime among the members that it added.
  int64_t newest_mtime_seconds = 0;
  // How many members.
  uint64_t added = 0;
  uint64_t replaced = 0;
  uint64_t removed = 0;
  uint64_t archive_bytes = 0;  // The size of the archive after it.
  std::string label = {};      // Empty if it has none.
  // When it was made, in seconds since 1970, if that was recorded.
  std::optional<int64_t> time_seconds = std::nullopt;
};

// Visits the reader's commit and then each earlier one, on the caller's thread.
// Ends with success if `visit` returns false. Entries that came before a
// failure are right.
absl::Status ReadLog(const Reader& reader,
                     const std::function<bool(const LogEntry&)>& visit);

// An estimate of what Compact would gain.
struct CompactionGain {
  uint64_t bytes = 0;     // Of old commits and removed contents.
  uint64_t segments = 0;  // How many fewer a search would have to ask.
  // Content that is slow to count in, as members share it unevenly.
  uint64_t mixed_bytes = 0;
  bool pays = false;  // Whether any of these is worth the time.
};

struct ArchiveSummary {
  uint32_t format_version = 0;  // The earliest format that has its codecs.
  uint64_t segments = 0;
  uint64_t stored_segments = 0;     // Those that are not compressed.
  uint64_t line_trie_segments = 0;  // Those that need format 2.
  double entropy = 0;  // Of the members' bytes: order 0, in bits a byte.
  CompactionGain compaction = {};
  uint64_t archive_bytes = 0;  // Up to the end of the reader's commit.

  // Bytes, which add up to archive_bytes.
  uint64_t tries = 0;    // The coded BWT of the compressed segments.
  uint64_t stored = 0;   // The text of the others.
  uint64_t counts = 0;   // For rank queries.
  uint64_t samples = 0;  // For locating.
  uint64_t pieces = 0;   // Where each content lies in its segment.
  uint64_t names = 0;    // The segments' own lists of members, for Salvage.
  uint64_t catalogs = 0;
  uint64_t commit = 0;
  uint64_t parity = 0;
  uint64_t framing = 0;  // The header, labels and segments' heads.
  uint64_t history = 0;  // What only earlier commits need.
  // The key table, envelopes and tags. 0 unless the archive is encrypted.
  uint64_t encryption = 0;
};

// Reads the head of each segment, and decodes nothing.
absl::StatusOr<ArchiveSummary> Summarize(const Reader& reader);

}  // namespace v1
}  // namespace tally
