#include "lib/search/grep/stitcher.h"

#include <algorithm>
#include <limits>

namespace tally {
namespace {

// Most lines are short, and a long read may have to decode its segment. So
// reads start small and grow fast.
constexpr uint64_t kFirstReadBytes = 128;
constexpr uint64_t kReadGrowth = 16;

}  // namespace

Stitcher::Stitcher(const SearchJob& job, const Member& member,
                   LineSearcher& searcher)
    : archive_(job.archive()),
      member_(member),
      searcher_(searcher),
      around_(job.surroundings()),
      starts_(1) {
  around_.nul_ends_line &= member.binary;
  if (around_.nul_ends_line) around_.lines_before = around_.lines_after = 0;
  for (const Extent& extent : member.extents) {
    starts_.push_back({starts_.back().offset + extent.length,
                       starts_.back().newlines + extent.newlines});
  }
}

absl::Status Stitcher::AddPassages(size_t extent,
                                   std::span<const Passage> passages) {
  const Mark start = starts_[extent];
  for (const Passage& passage : passages) {
    if (satisfied()) break;
    const uint64_t offset = start.offset + passage.offset;
    if (passage.offset + passage.text.size() > member_.extents[extent].length) {
      return archive_.Inconsistent("a member's size disagrees with its piece");
    }
    if (passage.offset == 0) {
      RETURN_IF_ERROR(Approach(extent));
    } else {
      RETURN_IF_ERROR(PayUpTo(offset));
      RETURN_IF_ERROR(
          searcher_.SkipTo(offset, start.newlines + passage.newlines_before));
    }
    RETURN_IF_ERROR(searcher_.Feed(passage.text));
    fed_ = offset + passage.text.size();
    // What was owed before may reach past a short passage.
    if (owed_ > 0) {
      owed_ -= std::min<uint64_t>(
          owed_, std::ranges::count_if(
                     passage.text, [&](char byte) { return EndsLine(byte); }));
    }
    if (fed_ == starts_[extent + 1].offset) OweAfter(extent);
  }
  return absl::OkStatus();
}

absl::Status Stitcher::AddHole(size_t extent) {
  RETURN_IF_ERROR(Approach(extent));
  fed_ = starts_[extent + 1].offset;
  OweAfter(extent);
  return searcher_.FeedHole(member_.extents[extent].length);
}

absl::Status Stitcher::AddCrossing(size_t extent) {
  RETURN_IF_ERROR(Approach(extent + 1));
  OweAfter(extent);
  return absl::OkStatus();
}

void Stitcher::OweAfter(size_t extent) {
  const Extent& last = member_.extents[extent];
  const bool whole = last.hole ? around_.nul_ends_line : last.ends_line;
  owed_ = around_.lines_after + (whole ? 0 : 1);
}

absl::Status Stitcher::Approach(size_t extent) {
  const uint64_t offset = starts_[extent].offset;
  RETURN_IF_ERROR(PayUpTo(offset));
  if (fed_ == offset || satisfied()) return absl::OkStatus();
  ASSIGN_OR_RETURN(const Mark start, FindContextStart(extent));
  if (start.offset > fed_) {
    RETURN_IF_ERROR(searcher_.SkipTo(start.offset, start.newlines));
    fed_ = start.offset;
  }
  uint64_t lines = std::numeric_limits<uint64_t>::max();
  return FeedLines(offset, lines);
}

absl::StatusOr<Stitcher::Mark> Stitcher::FindContextStart(size_t extent) const {
  uint64_t wanted = around_.lines_before + 1;
  for (size_t i = extent; i-- > 0 && starts_[i + 1].offset > fed_;) {
    const Extent& before = member_.extents[i];
    Mark mark = starts_[i + 1];
    if (before.hole ? around_.nul_ends_line : before.ends_line && wanted == 1) {
      return mark;
    }
    if (before.hole || (!around_.nul_ends_line && before.newlines < wanted)) {
      wanted -= before.hole ? 0 : before.newlines;
      continue;
    }
    const uint64_t floor = std::max(fed_, starts_[i].offset);
    for (uint64_t most = kFirstReadBytes; mark.offset > floor;
         most *= kReadGrowth) {
      const uint64_t length = std::min(most, mark.offset - floor);
      ASSIGN_OR_RETURN(const Texts read, Read(i, mark.offset - length, length));
      const std::string_view bytes = read.views[0];
      for (auto byte = bytes.rbegin(); byte != bytes.rend(); ++byte) {
        if (EndsLine(*byte) && --wanted == 0) return mark;
        --mark.offset;
        mark.newlines -= *byte == '\n' ? 1 : 0;
      }
    }
  }
  return Mark{fed_, 0};
}

absl::Status Stitcher::PayUpTo(uint64_t limit) {
  return FeedLines(limit, owed_);
}

absl::Status Stitcher::FeedLines(uint64_t limit, uint64_t& lines) {
  uint64_t most = kFirstReadBytes;
  while (fed_ < limit && lines > 0 && !satisfied()) {
    const size_t i =
        std::ranges::upper_bound(starts_, fed_, {}, &Mark::offset) -
        starts_.begin() - 1;
    uint64_t length = std::min(limit, starts_[i + 1].offset) - fed_;
    if (member_.extents[i].hole) {
      if (around_.nul_ends_line) {
        length = std::min(length, lines);
        lines -= length;
      }
      RETURN_IF_ERROR(searcher_.FeedHole(length));
    } else {
      // If all of it is sure to be wanted, one read is the cheapest.
      if (lines < length) length = std::min(length, most);
      if (most < length * kReadGrowth) most *= kReadGrowth;
      ASSIGN_OR_RETURN(const Texts read, Read(i, fed_, length));
      const std::string_view bytes = read.views[0];
      for (length = 0; length < bytes.size() && lines > 0; ++length) {
        lines -= EndsLine(bytes[length]) ? 1 : 0;
      }
      RETURN_IF_ERROR(searcher_.Feed(bytes.substr(0, length)));
    }
    fed_ += length;
  }
  return absl::OkStatus();
}

absl::StatusOr<Texts> Stitcher::Read(size_t extent, uint64_t offset,
                                     uint64_t length) const {
  const PieceId piece = member_.extents[extent].piece;
  const Slice slice = {piece.index,
                       static_cast<uint32_t>(offset - starts_[extent].offset),
                       static_cast<uint32_t>(length)};
  ASSIGN_OR_RETURN(const auto segment,
                   archive_.OpenSegmentOf(member_.extents[extent]));
  return segment->Read({&slice, 1});
}

}  // namespace tally
