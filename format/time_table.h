// A segment's times record: the spans of its pieces, and of blocks of lines in
// the large ones. spec/times.md has the bytes.

#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "format/status.h"
#include "format/time_spans.h"

namespace tally::format {

// Whole lines of a piece, up to the next block or the piece's end. Its spans
// describe it as if it were a piece.
struct TimeBlock {
  uint32_t offset = 0;
  uint32_t newlines_before = 0;
  TimeSpans spans;

  friend bool operator==(const TimeBlock&, const TimeBlock&) = default;
};

// What the table says of one piece.
struct TimeEntry {
  TimeSpans spans;
  std::vector<TimeBlock> blocks;  // None, or several that cover the piece.

  // Exact. Each block but the last ends at the first newline that gives it
  // `block_bytes`.
  static TimeEntry Of(std::string_view piece, uint32_t block_bytes);
};

// The spans of consecutive blocks, at least one, taken as one text.
TimeSpans SpansOfBlocks(std::span<const TimeBlock> blocks);

// Neighbouring pieces share their spans until those fit in `most_bytes`, and
// then neighbouring blocks until they fit in the rest. Empty if that leaves one
// set of spans for all, which the commit has.
std::string EncodeTimeTable(std::span<const TimeEntry> pieces,
                            uint64_t most_bytes);
// Gives an entry for each piece. A forged block may start past its piece's end.
absl::StatusOr<std::vector<TimeEntry>> DecodeTimeTable(std::string_view payload,
                                                       uint32_t piece_count);

}  // namespace tally::format
