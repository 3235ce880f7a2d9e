// Joins what was found in the versions of each path.

#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "format/status.h"
#include "lib/include/tally/search.h"
#include "lib/include/tally/search_history.h"
#include "lib/store/read/versions.h"

namespace tally {

// A FoundLine that owns its bytes.
class HeldLine {
 public:
  explicit HeldLine(const FoundLine& line);

  // It points into this and `path`.
  FoundLine View(const std::string& path, size_t archive) const;
  uint64_t number() const { return line_.number; }
  std::optional<absl::Time> time() const { return line_.time; }

 private:
  FoundLine line_;
  std::string text_;
  std::vector<FoundLine::Match> matches_;
};

// What some versions of a path have in common.
struct HistoryResult {
  const std::string* path = nullptr;
  std::vector<CommitRange> commits;
  // One line, or with context a run of them. None for a FoundMember.
  std::vector<HeldLine> lines;
  uint64_t selected_lines = 0;  // Of a FoundMember.

  // The commit that `lines` are from, and their first number in the earliest.
  uint64_t last_commit = 0;
  std::pair<uint64_t, uint64_t> first_place;
};

// For use from one thread at a time. The versions must outlive the results.
class HistoryResults {
 public:
  HistoryResults(const SearchRequest& request, uint64_t memory);

  // Versions may come in any order, but each one's lines together and in order.
  absl::Status Add(const Version& version, const FoundLine& line);
  absl::Status Add(const Version& version, const FoundMember& member);

  // In the order that SearchHistory states.
  absl::StatusOr<std::vector<HistoryResult>> Finish() &&;

 private:
  // The results with one path and text, and how many a version has had so far.
  struct Repeats {
    std::vector<size_t> results;
    const Version* version = nullptr;
    size_t count = 0;
  };

  absl::Status EndRun();
  absl::Status Join(const Version& version, std::string key,
                    HistoryResult result);

  const SearchRequest& request_;
  const uint64_t memory_;
  uint64_t held_bytes_ = 0;
  const Version* run_version_ = nullptr;
  std::vector<HeldLine> run_;
  std::string run_key_;
  absl::flat_hash_map<std::string, Repeats> by_key_;
  std::vector<HistoryResult> results_;
};

}  // namespace tally
