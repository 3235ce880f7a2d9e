// Which pieces of an archive may hold lines in a range of times.

#pragma once

#include <cstddef>
#include <cstdint>
#include <map>
#include <set>
#include <span>
#include <vector>

#include "format/member.h"
#include "format/status.h"
#include "format/time_spans.h"
#include "format/time_table.h"
#include "lib/search/grep/time_range.h"

namespace tally {

class SearchJob;

// Whether a line runs on from extent `i` of `member` into another piece.
bool EndsInMidLine(const Member& member, size_t i);

// Thread-safe.
class TimeFilter {
 public:
  // Reads the tables of the segments that their spans in the commit do not rule
  // out, and no page. Failures go to the job, and rule nothing out.
  explicit TimeFilter(SearchJob& job);

  // The narrowest that it has read. Null if the archive has none.
  const format::TimeSpans* SpansOf(PieceId piece) const;

  // About what share of a segment must be searched. 0 only if none of it.
  double ShareOf(SegmentId segment) const;
  bool WantsPlain(PieceId piece) const;
  // `member` is one of the job's irregular members.
  bool WantsExtent(const Member& member, size_t extent) const;

  // None unless each of a piece's lines is a whole line of its members.
  std::span<const format::TimeBlock> BlocksOf(PieceId piece) const;
  // Which of a piece's blocks may hold lines in the range, in any member.
  std::vector<bool> ChooseBlocks(
      std::span<const format::TimeBlock> blocks) const;

 private:
  struct SegmentTimes {
    const format::SegmentEntry* entry = nullptr;
    std::vector<format::TimeEntry> table;  // By piece, if it was read.
    std::vector<bool> plain;               // Wanted, by piece.
    uint64_t wanted = 0;                   // Those, and extents.
  };

  absl::Status ReadTable(SegmentTimes& segment);
  absl::Status ChoosePlain(SegmentTimes& segment);
  std::vector<bool> ChooseExtents(const Member& member) const;

  SearchJob& job_;
  const TimeRange range_;
  std::map<SegmentId, SegmentTimes> segments_;
  std::map<const Member*, std::vector<bool>> extents_;
  std::set<PieceId> undivided_;  // Their blocks may mislead.
};

}  // namespace tally
