#include "lib/store/read/range_content.h"

#include <algorithm>

#include "lib/support/io/bad_sectors.h"

namespace tally {

absl::StatusOr<Stretch> RangeContent::Next() {
  absl::StatusOr<Stretch> stretch = NextStretch();
  if (!IsLocalFault(stretch.status())) fatal_.Update(stretch.status());
  return stretch;
}

absl::StatusOr<Stretch> RangeContent::NextStretch() {
  if (range_.from_end && range_.begin < range_.end) {
    uint64_t all = member_.size;
    if (of_lines()) {
      ASSIGN_OR_RETURN(all, CountLines());
    }
    range_ = {range_.unit, all - std::min(all, range_.end),
              all - std::min(all, range_.begin)};
  }
  while (range_.begin < range_.end && extent_ < member_.extents.size()) {
    ASSIGN_OR_RETURN(const Stretch stretch,
                     of_lines() ? ReadLines() : ReadBytes());
    progress_.Expect(stretch.bytes.size());
    RETURN_IF_ERROR(progress_.Advance(stretch.bytes.size()));
    if (stretch.hole > 0 || !stretch.bytes.empty()) return stretch;
  }
  return Stretch();
}

// The catalog does not count the newlines of the last extent.
absl::StatusOr<uint64_t> RangeContent::CountLines() const {
  if (member_.extents.empty()) return 0;
  uint64_t newlines = 0;
  for (const Extent& extent : member_.extents) newlines += extent.newlines;
  const Extent& last = member_.extents.back();
  if (last.hole) return newlines + 1;
  ASSIGN_OR_RETURN(const auto segment, archive_.OpenSegmentOf(last));
  ASSIGN_OR_RETURN(const format::PieceLines lines,
                   segment->LinesIn(last.piece.index));
  return newlines + lines.count;
}

absl::StatusOr<Stretch> RangeContent::ReadBytes() {
  const Extent& extent = member_.extents[extent_];
  const uint64_t offset = range_.begin - before_;
  if (offset >= extent.length) {
    before_ += extent.length;
    ++extent_;
    return Stretch();
  }
  uint64_t size = std::min(extent.length - offset, range_.end - range_.begin);
  if (extent.hole) {
    range_.begin += size;
    return Stretch{.hole = size};
  }
  size = std::min(size, BatchBytesWithin(2 * options_.memory));
  ASSIGN_OR_RETURN(const auto segment, archive_.OpenSegmentOf(extent));
  const Slice slice = {extent.piece.index, static_cast<uint32_t>(offset),
                       static_cast<uint32_t>(size)};
  bytes_ = {};
  ASSIGN_OR_RETURN(bytes_, segment->Read({&slice, 1}, options_));
  range_.begin += size;
  return Stretch{.bytes = bytes_.views[0]};
}

// A line that a cut divides is the last of one extent and the first of the
// next, so it stays in the range until its newline has been passed.
absl::StatusOr<Stretch> RangeContent::ReadLines() {
  const Extent& extent = member_.extents[extent_];
  const bool is_last = extent_ + 1 == member_.extents.size();
  // Its lines, of which the last may be empty, or a bound on them.
  uint64_t count = extent.hole ? 1
                   : is_last   ? extent.length
                               : uint64_t{extent.newlines} + 1;
  const uint64_t begin = range_.begin - before_;
  uint64_t end = std::min(range_.end - before_, count);
  Stretch stretch;
  if (begin < end && extent.hole) {
    stretch.hole = extent.length;
  } else if (begin < end && !(extent.ends_line && begin + 1 == count)) {
    ASSIGN_OR_RETURN(const auto segment, archive_.OpenSegmentOf(extent));
    const uint64_t most_bytes = BatchBytesWithin(2 * options_.memory);
    if (extent.length > most_bytes) {
      if (is_last) {
        ASSIGN_OR_RETURN(const format::PieceLines lines,
                         segment->LinesIn(extent.piece.index));
        count = lines.count;
      }
      end = std::min(
          {end, count, begin + 1 + count * most_bytes / extent.length});
    }
    ASSIGN_OR_RETURN(
        lines_, segment->ReadLines(extent.piece.index, begin, end, options_));
    stretch.bytes = lines_;
  }
  if (end < count) {
    range_.begin = before_ + end;
  } else {
    before_ += extent.newlines;
    range_.begin = std::max(range_.begin, before_);
    ++extent_;
  }
  return stretch;
}

}  // namespace tally
