// Compares the spans of times that an archive states with a segment's text.

#pragma once

#include <string_view>
#include <vector>

#include "format/commit.h"
#include "format/status.h"
#include "format/time_spans.h"
#include "lib/index/segment/segment.h"
#include "lib/store/read/archive.h"

namespace tally {

class TimeSpanCheck {
 public:
  // Keeps references to all three.
  TimeSpanCheck(const Archive& archive, const format::SegmentEntry& entry,
                const Segment& segment)
      : archive_(archive), entry_(entry), segment_(segment) {}

  // Takes the parts of every piece, in order.
  void Feed(const Slice& part, std::string_view text);
  // DataLoss if a search that trusted the spans could miss a line.
  absl::Status Finish();

 private:
  const Archive& archive_;
  const format::SegmentEntry& entry_;
  const Segment& segment_;
  format::TimeSurvey survey_;             // Of the piece under way.
  std::vector<format::TimeSpans> found_;  // Of those before it.
};

}  // namespace tally
