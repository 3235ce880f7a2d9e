// Commits by the names that people give them: numbers, labels and dates.

#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>

#include "format/status.h"
#include "lib/store/read/find_commit.h"
#include "lib/store/read/frame_source.h"

namespace tally {

struct CommitName {
  std::string text;                // As ReaderOptions::at_name.
  std::optional<int64_t> seconds;  // If it can be read as a time.
};

// Both look at `latest` and the commits before it, and fail with NotFound.
absl::StatusOr<FoundCommit> FindNumberedCommit(const FrameSource& frames,
                                               const FoundCommit& latest,
                                               uint64_t number);
absl::StatusOr<FoundCommit> FindNamedCommit(const FrameSource& frames,
                                            const FoundCommit& latest,
                                            const CommitName& wanted);

// InvalidArgument unless FindNamedCommit would take `label` for a label, and it
// prints on one line.
absl::Status CheckCommitLabel(std::string_view label);

// What tells when a commit was made.
struct CommitDate {
  int64_t seconds = 0;
  bool recorded = false;  // Or else it is the time of its newest file.

  static CommitDate Of(const format::Commit& commit,
                       const std::optional<format::Note>& note);
};

// How many of the latest commits were made after `seconds`. `dates` are newest
// first. A commit that has no recorded time is no older than the one before.
size_t CountCommitsAfter(std::span<const CommitDate> dates, int64_t seconds);

}  // namespace tally
