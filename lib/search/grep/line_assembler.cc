#include "lib/search/grep/line_assembler.h"

#include <algorithm>

namespace tally {
namespace {

// Most lines are short, and a long read may have to decode its segment. So
// reads start small and grow fast.
constexpr uint64_t kFirstReadBytes = 128;
constexpr uint64_t kReadGrowth = 16;

// The start of `text` up to its `count`th newline, and its end from the
// `count`th last. Both give all of it if it has fewer.
std::string_view HeadLines(std::string_view text, uint64_t count) {
  size_t end = text.find('\n');
  while (--count > 0 && end != text.npos) end = text.find('\n', end + 1);
  return text.substr(0, end);
}

std::string_view TailLines(std::string_view text, uint64_t count) {
  size_t start = text.size();
  for (; count > 0; --count) {
    start = text.substr(0, start).rfind('\n');
    if (start == text.npos) return text;
  }
  return text.substr(start + 1);
}

}  // namespace

LineAssembler::LineAssembler(const SearchJob& job, const Member& member,
                             RangeReader& reader, MemberSearcher& searcher)
    : job_(job),
      member_(member),
      reader_(reader),
      searcher_(searcher),
      context_(job.surroundings()),
      starts_(1) {
  context_.nul_ends_line &= member.binary;
  // A binary member's lines are not printed.
  if (context_.nul_ends_line) context_.lines_before = context_.lines_after = 0;
  for (const Extent& extent : member.extents) {
    starts_.push_back({starts_.back().offset + extent.length,
                       starts_.back().newlines + extent.newlines});
  }
}

absl::Status LineAssembler::AddText(size_t extent, PieceText text) {
  if (text.use == LineUse::kCount) return FeedText(text, searcher_);
  if (text.offset + text.bytes.size() > member_.extents[extent].length) {
    return job_.archive().Inconsistent(
        "a member's size disagrees with its piece");
  }
  TrimAtHoles(extent, text);
  if (text.bytes.empty()) return absl::OkStatus();
  const Place start = starts_[extent];
  if (text.offset == 0) {
    RETURN_IF_ERROR(AdvanceTo(extent));
  } else {
    RETURN_IF_ERROR(FeedDueLines(start.offset + text.offset));
    RETURN_IF_ERROR(searcher_.SkipTo(start.offset + text.offset,
                                     start.newlines + text.newlines_before));
  }
  fed_ = start.offset + text.offset;
  if (text.use == LineUse::kConfirm) {
    RETURN_IF_ERROR(Feed({.bytes = text.bytes}));
  } else {
    // The piece is cut at the ends of lines, so none is due.
    fed_ += text.bytes.size();
    RETURN_IF_ERROR(FeedText(text, searcher_));
  }
  if (fed_ == starts_[extent + 1].offset) MakeDueAfter(extent);
  return absl::OkStatus();
}

absl::Status LineAssembler::AddHole(size_t extent) {
  RETURN_IF_ERROR(AdvanceTo(extent));
  RETURN_IF_ERROR(Feed({.hole = member_.extents[extent].length}));
  MakeDueAfter(extent);
  return absl::OkStatus();
}

absl::Status LineAssembler::AddLineAcrossCut(size_t extent) {
  const uint64_t cut = starts_[extent + 1].offset;
  // If the searcher has reached the cut, the line is already due.
  if (fed_ == cut || !job_.cut_factors().MayCross(member_, extent)) {
    return absl::OkStatus();
  }
  ASSIGN_OR_RETURN(const bool crosses, FactorCrosses(cut));
  if (!crosses) return absl::OkStatus();
  RETURN_IF_ERROR(AdvanceTo(extent + 1));
  MakeDueAfter(extent);
  return absl::OkStatus();
}

void LineAssembler::TrimAtHoles(size_t extent, PieceText& text) const {
  if (context_.nul_ends_line || !job_.Narrows(member_)) return;
  const auto& extents = member_.extents;
  const CutFactors& factors = job_.cut_factors();
  const std::string_view all = text.bytes;
  const bool follows_hole =
      text.offset == 0 && extent > 0 && extents[extent - 1].hole;
  const bool precedes_hole =
      text.offset + all.size() == extents[extent].length &&
      extent + 1 < extents.size() && extents[extent + 1].hole;
  if (!follows_hole && !precedes_hole) return;

  // An end line is needed if it has a factor, or is context of one that has.
  const std::string_view head = HeadLines(all, context_.lines_before + 1);
  const std::string_view tail = TailLines(all, context_.lines_after + 1);
  const bool too_short = std::max(head.size(), tail.size()) == all.size();
  if (too_short && all.size() == extents[extent].length &&
      !factors.OccurIn(all)) {
    text.bytes = {};
    return;
  }
  if (precedes_hole && tail.size() < all.size() && !factors.OccurIn(tail)) {
    text.bytes = all.substr(0, all.rfind('\n') + 1);
  }
  if (follows_hole && head.size() < all.size() && !factors.OccurIn(head)) {
    text.offset = all.find('\n') + 1;
    text.newlines_before = 1;
    text.bytes.remove_prefix(text.offset);
  }
}

absl::StatusOr<bool> LineAssembler::FactorCrosses(uint64_t cut) {
  const CutFactors& factors = job_.cut_factors();
  // A piece's start is quick to read, but its end may be far from a sample.
  ASSIGN_OR_RETURN(
      const std::string after,
      Copy(cut, cut + std::min(factors.margin(), starts_.back().offset - cut)));
  if (!factors.MayEndIn(after)) return false;
  ASSIGN_OR_RETURN(const std::string before,
                   Copy(cut - std::min(factors.margin(), cut), cut));
  return factors.OccurIn(before + after);
}

absl::Status LineAssembler::AdvanceTo(size_t extent) {
  const uint64_t target = starts_[extent].offset;
  RETURN_IF_ERROR(FeedDueLines(target));
  if (searcher_.satisfied()) return absl::OkStatus();
  ASSIGN_OR_RETURN(const std::optional<Place> start, FindContextStart(extent));
  if (start) {
    RETURN_IF_ERROR(searcher_.SkipTo(start->offset, start->newlines));
    fed_ = start->offset;
  }
  while (fed_ < target && !searcher_.satisfied()) {
    ASSIGN_OR_RETURN(const Stretch next,
                     Read(fed_, target, job_.budget().text));
    RETURN_IF_ERROR(Feed(next));
  }
  return absl::OkStatus();
}

absl::StatusOr<std::optional<LineAssembler::Place>>
LineAssembler::FindContextStart(size_t extent) {
  uint64_t line_ends = context_.lines_before + 1;
  std::optional<Place> start;
  while (!start && starts_[extent].offset > fed_) {
    ASSIGN_OR_RETURN(start, SeekBack(--extent, line_ends));
  }
  return start;
}

absl::StatusOr<std::optional<LineAssembler::Place>> LineAssembler::SeekBack(
    size_t extent, uint64_t& line_ends) {
  const Extent& own = member_.extents[extent];
  Place place = starts_[extent + 1];
  // The catalog often has the answer. It counts newlines, but not NULs.
  if (line_ends == 1 && EndsLine(own)) return place;
  if (own.hole) return std::nullopt;
  if (!context_.nul_ends_line && own.newlines < line_ends) {
    line_ends -= own.newlines;
    return std::nullopt;
  }
  const uint64_t floor = std::max(fed_, starts_[extent].offset);
  for (uint64_t size = kFirstReadBytes; place.offset > floor;
       size = NextReadSize(size)) {
    const uint64_t from = place.offset - std::min(size, place.offset - floor);
    ASSIGN_OR_RETURN(const Stretch read, Read(from, place.offset, size));
    for (auto byte = read.bytes.rbegin(); byte != read.bytes.rend(); ++byte) {
      if (EndsLine(*byte) && --line_ends == 0) return place;
      --place.offset;
      place.newlines -= *byte == '\n' ? 1 : 0;
    }
  }
  return std::nullopt;
}

void LineAssembler::MakeDueAfter(size_t extent) {
  lines_due_ =
      context_.lines_after + (EndsLine(member_.extents[extent]) ? 0 : 1);
}

absl::Status LineAssembler::FeedDueLines(uint64_t limit) {
  for (uint64_t size = kFirstReadBytes;
       lines_due_ > 0 && fed_ < limit && !searcher_.satisfied();
       size = NextReadSize(std::max(size, lines_due_))) {
    ASSIGN_OR_RETURN(const Stretch next, Read(fed_, limit, size));
    RETURN_IF_ERROR(Feed(FirstLines(next, lines_due_)));
  }
  return absl::OkStatus();
}

absl::Status LineAssembler::Feed(const Stretch& stretch) {
  fed_ += stretch.hole + stretch.bytes.size();
  if (context_.nul_ends_line) lines_due_ -= std::min(lines_due_, stretch.hole);
  for (size_t i = 0; i < stretch.bytes.size() && lines_due_ > 0; ++i) {
    lines_due_ -= EndsLine(stretch.bytes[i]) ? 1 : 0;
  }
  return stretch.hole > 0 ? searcher_.FeedHole(stretch.hole)
                          : searcher_.Feed(stretch.bytes);
}

Stretch LineAssembler::FirstLines(Stretch stretch, uint64_t lines) const {
  if (context_.nul_ends_line) stretch.hole = std::min(stretch.hole, lines);
  size_t length = 0;
  for (; length < stretch.bytes.size() && lines > 0; ++length) {
    lines -= EndsLine(stretch.bytes[length]) ? 1 : 0;
  }
  stretch.bytes = stretch.bytes.substr(0, length);
  return stretch;
}

absl::StatusOr<Stretch> LineAssembler::Read(uint64_t offset, uint64_t limit,
                                            uint64_t most_text) {
  const auto next =
      std::ranges::upper_bound(starts_, offset, {}, &Place::offset);
  const size_t i = next - starts_.begin() - 1;
  const uint64_t length = std::min(limit, next->offset) - offset;
  if (member_.extents[i].hole) return Stretch{.hole = length};
  ASSIGN_OR_RETURN(const std::string_view bytes,
                   reader_.Read(member_.extents[i], offset - starts_[i].offset,
                                std::min(length, most_text)));
  return Stretch{.bytes = bytes};
}

absl::StatusOr<std::string> LineAssembler::Copy(uint64_t offset,
                                                uint64_t limit) {
  std::string bytes;
  while (offset + bytes.size() < limit) {
    ASSIGN_OR_RETURN(const Stretch next,
                     Read(offset + bytes.size(), limit, limit - offset));
    bytes.append(next.bytes).append(next.hole, '\0');
  }
  return bytes;
}

uint64_t LineAssembler::NextReadSize(uint64_t last) const {
  return std::min(last, job_.budget().text / kReadGrowth) * kReadGrowth;
}

}  // namespace tally
