// Passages of a member's pieces, made into whole lines of the member.

#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "lib/search/grep/job.h"
#include "lib/search/grep/passages.h"
#include "lib/search/output/searcher.h"

namespace tally {

// A passage that reaches an end of its piece may lack the rest of its line, or
// some context. The stitcher reads those from the extents next to it, and feeds
// a searcher each byte once and in order. Calls come in the order of the
// member's bytes, and fail if a read or the searcher does.
class Stitcher {
 public:
  // Keeps references to all three.
  Stitcher(const SearchJob& job, const Member& member, LineSearcher& searcher);

  absl::Status AddPassages(size_t extent, std::span<const Passage> passages);
  // The whole of a hole.
  absl::Status AddHole(size_t extent);
  // The line that crosses the cut after `extent`.
  absl::Status AddCrossing(size_t extent);
  absl::Status Finish() { return PayUpTo(member_.size); }

  // Whether the rest of the member would change nothing.
  bool satisfied() const { return searcher_.satisfied(); }

 private:
  // A place in the member.
  struct Mark {
    uint64_t offset = 0;
    uint64_t newlines = 0;  // Before it.
  };

  // Brings the searcher to the start of `extent`, by way of the rest of the
  // line there and its context.
  absl::Status Approach(size_t extent);
  // Where those begin, or what has been fed ends if that is later.
  absl::StatusOr<Mark> FindContextStart(size_t extent) const;
  // Feeds the lines that are owed, as far as `limit`.
  absl::Status PayUpTo(uint64_t limit);
  // Feeds bytes as far as `limit`, or until `lines` have ended.
  absl::Status FeedLines(uint64_t limit, uint64_t& lines);
  // Notes that what was fed ends with `extent`.
  void OweAfter(size_t extent);

  bool EndsLine(char byte) const {
    return byte == '\n' || (byte == '\0' && around_.nul_ends_line);
  }
  absl::StatusOr<Texts> Read(size_t extent, uint64_t offset,
                             uint64_t length) const;

  const Archive& archive_;
  const Member& member_;
  LineSearcher& searcher_;
  Surroundings around_;
  std::vector<Mark> starts_;  // Of each extent, and the member's end.
  uint64_t fed_ = 0;
  uint64_t owed_ = 0;  // Line ends that must follow before a skip.
};

}  // namespace tally
