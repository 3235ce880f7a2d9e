// Compares the spans of times that an archive states with a segment's text.

#pragma once

#include <cstdint>
#include <span>
#include <string_view>
#include <vector>

#include "format/commit.h"
#include "format/status.h"
#include "format/time_spans.h"
#include "format/time_table.h"
#include "lib/index/segment/segment.h"
#include "lib/store/read/archive.h"

namespace tally {

class TimeSpanCheck {
 public:
  // Keeps references to all three.
  TimeSpanCheck(const Archive& archive, const format::SegmentEntry& entry,
                const Segment& segment);

  // Takes the parts of every piece, in order.
  void Feed(const Slice& part, std::string_view text);
  // DataLoss if a search that trusted the spans could miss a line.
  absl::Status Finish();

 private:
  // Those that the table gives the piece under way.
  std::span<const format::TimeBlock> StatedBlocks() const;
  void Take(std::string_view text);
  void EndBlock();
  void EndPiece();

  const Archive& archive_;
  const format::SegmentEntry& entry_;
  const Segment& segment_;
  const absl::StatusOr<std::vector<format::TimeEntry>> table_;
  bool sound_ = true;

  uint32_t piece_ = 0;
  uint32_t offset_ = 0;  // These two count what it has been fed of the piece.
  uint32_t newlines_ = 0;
  std::vector<format::TimeBlock> found_;  // The blocks that have ended.
  format::TimeSurvey survey_;             // Of the next.
};

}  // namespace tally
