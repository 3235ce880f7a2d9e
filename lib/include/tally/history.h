// An archive's earlier commits: opening them, and dropping some commits or
// members while others stay. diff.h compares commits, and search_history.h
// searches them. The functions are thread-safe, and those that change an
// archive keep the promises in write.h.
#pragma once

#include <cstdint>
#include <limits>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "absl/status/statusor.h"
#include "absl/time/time.h"
#include "change.h"
#include "job.h"
#include "member.h"
#include "reader.h"
#include "summary.h"

namespace tally {
inline namespace v1 {

// The reader's commit or an earlier one, by a name as in
// ReaderOptions::at_name, where -1 is the one before the reader's. It shares
// the open file, and is the same subset. NotFound if there is no such commit.
absl::StatusOr<Reader> OpenCommit(const Reader& reader, std::string_view name);

// Which commits stay: the latest, and each that a field asks for. So they are
// always consecutive.
struct Retention {
  static constexpr uint64_t kAll = std::numeric_limits<uint64_t>::max();

  uint64_t last = 1;  // --keep-last, or kAll for --keep-all.
  // --keep-within: those made at this time or later. ReaderOptions::at_name
  // says how a commit with no recorded time is dated.
  std::optional<absl::Time> since = std::nullopt;
};

// As Compact, but the commits that stay keep their members, numbers, labels and
// times. Each content is stored once, beside the other versions of its file.
//
// A first number above 1 needs format 2. So if commits are dropped, an archive
// in format 1 is in format 2 afterwards, unless the options ask for format 1,
// and then it is numbered from 1. JobOptions::notice hears of either.
absl::StatusOr<CommitInfo> CompactKeeping(const std::string& archive,
                                          const Retention& retention,
                                          const ChangeOptions& options = {});

// What compacting would drop.
struct CompactionLoss {
  std::vector<LogEntry> commits = {};  // Oldest first.
  // The paths that only those commits have, in byte order.
  std::vector<std::string> paths = {};
};

// For CompactKeeping, or with the default retention for Compact.
absl::StatusOr<CompactionLoss> PreviewCompaction(
    const Reader& reader, const Retention& retention = {});

// Members to be removed: those that both fields select. One must be set.
struct Removal {
  // As RemoveMembers takes them. If unset, all members; if empty, none.
  std::optional<std::vector<std::string>> names = std::nullopt;
  // --older-than: those with an earlier mtime. A directory goes only if it is
  // that old itself, and nothing stays below it.
  std::optional<absl::Time> older_than = std::nullopt;
};

// As RemoveMembers. It is no failure if no member is old enough.
absl::StatusOr<CommitInfo> RemoveMatching(const std::string& archive,
                                          const Removal& removal,
                                          const ChangeOptions& options = {});

// The paths that it would remove, in byte order. Fails as it would.
absl::StatusOr<std::vector<std::string>> PreviewRemoval(
    const Reader& reader, const Removal& removal, const JobOptions& job = {});

}  // namespace v1
}  // namespace tally
