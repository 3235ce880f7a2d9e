#include "lib/index/segment/line_trie/find_lines.h"

#include <algorithm>
#include <string>
#include <utility>

#include "lib/index/segment/line_trie/filter_lines.h"
#include "lib/index/segment/line_trie/line_walks.h"

namespace tally {
namespace {

// Appends `next`, which begins no earlier than the last of `ranges`.
void AppendLineRange(LineRange next, std::vector<LineRange>& ranges) {
  if (ranges.empty() || ranges.back().piece != next.piece ||
      ranges.back().end < next.begin) {
    ranges.push_back(next);
  } else {
    ranges.back().end = std::max(ranges.back().end, next.end);
  }
}

// The lines of each excerpt. `lines` are ascending.
std::vector<LineRange> WithContext(const LineMap& map,
                                   std::span<const PartialLine* const> lines,
                                   Surroundings surroundings) {
  std::vector<LineRange> ranges;
  LineRange all;
  for (const PartialLine* hit : lines) {
    const uint32_t line = hit->line;
    if (line >= all.end) all = map.LinesOf(map.PieceOf(line));
    const uint32_t before =
        std::min<uint64_t>(surroundings.lines_before, line - all.begin);
    const uint32_t after =
        std::min<uint64_t>(surroundings.lines_after, all.end - line - 1);
    AppendLineRange({all.piece, line - before, line + after + 1}, ranges);
  }
  return ranges;
}

class LineExcerpter {
 public:
  // `hits` are whole lines, ascending.
  LineExcerpter(const SegmentBody& body, const LineMap& map,
                const Walker& walker, std::span<PartialLine* const> hits,
                Surroundings surroundings)
      : body_(body),
        map_(map),
        walker_(walker),
        hits_(hits),
        ranges_(WithContext(map, hits, surroundings)),
        excerpts_(ranges_.size()) {}

  // Puts each excerpt's text together from the hits and the lines between.
  absl::Status ReadTexts() {
    std::vector<LineRange> gaps;
    auto hit = hits_.begin();
    for (const LineRange range : ranges_) {
      uint32_t next = range.begin;
      for (; hit != hits_.end() && (*hit)->line < range.end; ++hit) {
        if (next < (*hit)->line)
          gaps.push_back({range.piece, next, (*hit)->line});
        next = (*hit)->line + 1;
      }
      if (next < range.end) gaps.push_back({range.piece, next, range.end});
    }
    hit = hits_.begin();
    const auto take_hits_before = [&](uint32_t line) {
      for (; hit != hits_.end() && (*hit)->line < line; ++hit) {
        Append((*hit)->line, std::move((*hit)->text));
      }
    };
    RETURN_IF_ERROR(
        ForEachLine(body_, walker_, gaps, [&](size_t, const PartialLine& line) {
          take_hits_before(line.line);
          Append(line.line, line.text);
          return absl::OkStatus();
        }));
    take_hits_before(UINT32_MAX);
    return absl::OkStatus();
  }

  // Counts each line that is passed over as one byte.
  void SetLeastOffsets() {
    uint32_t line = 0;
    uint32_t offset = 0;
    for (size_t i = 0; i < ranges_.size(); ++i) {
      const LineRange all = map_.LinesOf(ranges_[i].piece);
      if (line <= all.begin) line = all.begin, offset = 0;
      Excerpt& excerpt = excerpts_[i];
      excerpt.offset = offset + ranges_[i].begin - line;
      if (ranges_[i].end == all.end) {
        excerpt.offset = map_.pieces()[all.piece].length - excerpt.text.size();
      }
      line = ranges_[i].end;
      offset = excerpt.offset + excerpt.text.size();
    }
  }

  // Measures the lines between each excerpt and the nearest place that is
  // known: the start of its window, the excerpt before, or its window's end.
  absl::Status SetExactOffsets(const WindowMap& windows) {
    struct Anchor {
      uint32_t offset = 0;
      bool follows = false;      // It lies after the excerpt.
      bool is_previous = false;  // It is the end of the excerpt before.
    };
    std::vector<Anchor> anchors;
    std::vector<LineRange> between;
    for (size_t i = 0; i < ranges_.size(); ++i) {
      const auto [piece, begin, end] = ranges_[i];
      const LineWindow first = windows.Get(windows.HoldingLine(piece, begin));
      const LineWindow last = windows.Get(windows.HoldingLine(piece, end - 1));
      const bool chains = i > 0 && ranges_[i - 1].end > first.lines.begin;
      const uint32_t from = chains ? ranges_[i - 1].end : first.lines.begin;
      if (begin - from <= last.lines.end - end) {
        anchors.push_back({.offset = first.offset, .is_previous = chains});
        between.push_back({piece, from, begin});
      } else {
        anchors.push_back(
            {.offset = last.offset + last.length, .follows = true});
        between.push_back({piece, end, last.lines.end});
      }
    }
    std::vector<uint32_t> bytes(between.size());
    RETURN_IF_ERROR(ForEachLine(body_, walker_, between,
                                [&](size_t i, const PartialLine& line) {
                                  bytes[i] += line.text.size();
                                  return absl::OkStatus();
                                }));
    uint32_t previous_end = 0;
    for (size_t i = 0; i < excerpts_.size(); ++i) {
      const uint32_t size = excerpts_[i].text.size();
      const uint32_t anchor =
          anchors[i].is_previous ? previous_end : anchors[i].offset;
      excerpts_[i].offset =
          anchors[i].follows ? anchor - bytes[i] - size : anchor + bytes[i];
      previous_end = excerpts_[i].offset + size;
    }
    return absl::OkStatus();
  }

  // Fails unless the excerpts lie in order within their pieces.
  absl::StatusOr<std::vector<Excerpt>> Finish() && {
    Position end;
    for (size_t i = 0; i < ranges_.size(); ++i) {
      Excerpt& excerpt = excerpts_[i];
      const uint32_t piece = excerpt.piece = ranges_[i].piece;
      excerpt.newlines_before = ranges_[i].begin - map_.LinesOf(piece).begin;
      const uint64_t stop = uint64_t{excerpt.offset} + excerpt.text.size();
      if (excerpt.text.empty() || Position{piece, excerpt.offset} < end ||
          stop > map_.pieces()[piece].length) {
        return MisplacedLine(body_);
      }
      end = {piece, static_cast<uint32_t>(stop)};
    }
    return std::move(excerpts_);
  }

 private:
  // Lines come in order.
  void Append(uint32_t line, std::string text) {
    while (line >= ranges_[filling_].end) ++filling_;
    std::string& whole = excerpts_[filling_].text;
    whole.empty() ? whole = std::move(text) : whole += text;
  }

  const SegmentBody& body_;
  const LineMap& map_;
  const Walker& walker_;
  const std::span<PartialLine* const> hits_;
  const std::vector<LineRange> ranges_;
  std::vector<Excerpt> excerpts_;  // One for each range.
  size_t filling_ = 0;
};

}  // namespace

absl::StatusOr<std::vector<Excerpt>> ExcerptLines(const SegmentBody& body,
                                                  const LineTrieTables& tables,
                                                  const Walker& walker,
                                                  std::span<const Node> hits,
                                                  Surroundings surroundings) {
  ASSIGN_OR_RETURN(const LineMap* map, tables.GetLines());
  ASSIGN_OR_RETURN(std::vector<PartialLine> lines,
                   WalkToLineStarts(body, walker, hits, /*with_text=*/true));
  if (surroundings.filter != nullptr) {
    KeepLinesWithin(*map, surroundings.filter->slices, lines);
  }
  RETURN_IF_ERROR(WalkToLineEnds(body, walker, lines));

  std::vector<uint64_t> keys(lines.size());
  for (size_t i = 0; i < lines.size(); ++i) {
    keys[i] = uint64_t{lines[i].line} << 32 | i;
  }
  std::ranges::sort(keys);
  std::vector<PartialLine*> by_number;
  for (const uint64_t key : keys) {
    PartialLine& line = lines[static_cast<uint32_t>(key)];
    if (!by_number.empty() && by_number.back()->line == line.line) {
      return MisplacedLine(body);
    }
    by_number.push_back(&line);
  }

  LineExcerpter excerpter(body, *map, walker, by_number, surroundings);
  RETURN_IF_ERROR(excerpter.ReadTexts());
  if (surroundings.exact_offsets) {
    ASSIGN_OR_RETURN(const WindowMap* windows, tables.GetWindows());
    RETURN_IF_ERROR(excerpter.SetExactOffsets(*windows));
  } else {
    excerpter.SetLeastOffsets();
  }
  return std::move(excerpter).Finish();
}

absl::StatusOr<std::vector<LineCount>> CountLinesByPiece(
    const SegmentBody& body, const LineTrieTables& tables, const Walker& walker,
    std::span<const Node> hits) {
  ASSIGN_OR_RETURN(const LineMap* map, tables.GetLines());
  ASSIGN_OR_RETURN(const std::vector<PartialLine> lines,
                   WalkToLineStarts(body, walker, hits, /*with_text=*/false));
  std::vector<uint32_t> by_piece(map->pieces().size());
  for (const PartialLine& hit : lines) ++by_piece[map->PieceOf(hit.line)];
  std::vector<LineCount> counts;
  for (uint32_t piece = 0; piece < by_piece.size(); ++piece) {
    if (by_piece[piece] > 0) counts.push_back({piece, by_piece[piece]});
  }
  return counts;
}

}  // namespace tally
