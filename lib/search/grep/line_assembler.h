// Text from a member's pieces, made into whole lines of the member.

#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "format/member.h"
#include "format/status.h"
#include "lib/search/grep/job.h"
#include "lib/search/grep/member_searcher.h"
#include "lib/search/grep/piece_texts.h"
#include "lib/search/grep/range_reader.h"
#include "lib/support/base/content.h"

namespace tally {

// Text that reaches an end of its piece may lack the rest of its line, or some
// context. The assembler reads those from the extents next to it, and feeds a
// searcher each byte once and in order. Calls come in the order of the member's
// bytes, and fail if a read or the searcher does.
class LineAssembler {
 public:
  // Keeps references to all four.
  LineAssembler(const SearchJob& job, const Member& member, RangeReader& reader,
                MemberSearcher& searcher);

  absl::Status AddText(size_t extent, PieceText text);
  // The whole of a hole.
  absl::Status AddHole(size_t extent);
  // The line that crosses the cut after `extent`, if a factor does.
  absl::Status AddLineAcrossCut(size_t extent);
  absl::Status Finish() { return FeedDueLines(member_.size); }

 private:
  // A place in the member.
  struct Place {
    uint64_t offset = 0;
    uint64_t newlines = 0;  // Before it.
  };

  // A line that runs into a hole is as long as the hole, and costs as much to
  // search. Drops such lines from the ends of `text` if they are not needed.
  void TrimAtHoles(size_t extent, PieceText& text) const;
  absl::StatusOr<bool> FactorCrosses(uint64_t cut);

  // Brings the searcher to the start of `extent`, by way of the line that is
  // under way there and its context.
  absl::Status AdvanceTo(size_t extent);
  // Where that context starts. Nothing if it starts in what has been fed.
  absl::StatusOr<std::optional<Place>> FindContextStart(size_t extent);
  // Goes back through `extent` from its end, and counts `line_ends` down.
  // Returns the place after the one that makes it zero.
  absl::StatusOr<std::optional<Place>> SeekBack(size_t extent,
                                                uint64_t& line_ends);

  // Makes the rest of the line at the end of `extent` due, with its context.
  void MakeDueAfter(size_t extent);
  // Feeds the lines that are due, but no byte from `limit` on.
  absl::Status FeedDueLines(uint64_t limit);
  absl::Status Feed(const Stretch& stretch);
  Stretch FirstLines(Stretch stretch, uint64_t lines) const;

  // Bytes of one extent, from `offset` until `limit`. Text is cut to
  // `most_text` bytes, and lasts until the next read.
  absl::StatusOr<Stretch> Read(uint64_t offset, uint64_t limit,
                               uint64_t most_text);
  absl::StatusOr<std::string> Copy(uint64_t offset, uint64_t limit);
  uint64_t NextReadSize(uint64_t last) const;

  bool EndsLine(char byte) const {
    return byte == '\n' || (byte == '\0' && context_.nul_ends_line);
  }
  bool EndsLine(const Extent& extent) const {
    return extent.hole ? context_.nul_ends_line : extent.ends_line;
  }

  const SearchJob& job_;
  const Member& member_;
  RangeReader& reader_;
  MemberSearcher& searcher_;
  Surroundings context_;
  std::vector<Place> starts_;  // Of each extent, and the member's end.
  uint64_t fed_ = 0;           // The offset that the searcher has reached.
  uint64_t lines_due_ = 0;     // Line ends to feed before any skip.
};

}  // namespace tally
