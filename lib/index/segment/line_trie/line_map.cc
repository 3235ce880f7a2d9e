#include "lib/index/segment/line_trie/line_map.h"

#include <algorithm>

namespace tally {

absl::StatusOr<LineMap> LineMap::Read(const SegmentBody& body) {
  LineMap map;
  ASSIGN_OR_RETURN(const std::vector<Piece>* pieces, body.GetPieces());
  map.pieces_ = *pieces;
  const auto decode = [&](std::string_view payload) {
    return format::DecodePieceLines(payload, body.head());
  };
  ASSIGN_OR_RETURN(map.lines_, body.ReadTable<format::PieceLines>(
                                   body.head().lines, decode));
  map.firsts_.resize(map.lines_.size() + 1);
  for (size_t i = 0; i < map.lines_.size(); ++i) {
    map.firsts_[i + 1] = map.firsts_[i] + map.lines_[i].count;
  }
  body.NoteCached(map.firsts_.size() * sizeof(uint32_t));
  return map;
}

absl::StatusOr<WindowMap> WindowMap::Read(const SegmentBody& body,
                                          const LineMap& lines) {
  WindowMap map;
  map.lines_ = &lines;
  map.shift_ = body.head().window_shift;
  const auto decode = [&](std::string_view payload) {
    return format::DecodeLineWindows(payload, body.head(), lines.pieces(),
                                     lines.piece_lines());
  };
  ASSIGN_OR_RETURN(map.offsets_,
                   body.ReadTable<uint32_t>(body.head().windows, decode));
  map.firsts_ = {0};
  for (const format::PieceLines piece : lines.piece_lines()) {
    map.firsts_.push_back(map.firsts_.back() + piece.windows(map.shift_));
  }
  body.NoteCached(map.firsts_.size() * sizeof(uint32_t));
  return map;
}

LineWindow WindowMap::Get(uint32_t window) const {
  const uint32_t piece = LastAtMost(firsts_, window);
  const LineRange all = lines_->LinesOf(piece);
  const uint32_t begin = all.begin + ((window - firsts_[piece]) << shift_);
  const bool last = window + 1 == firsts_[piece + 1];
  const uint32_t end_offset =
      last ? lines_->pieces()[piece].length : offsets_[window + 1];
  return {.lines = {piece, begin, last ? all.end : begin + (1 << shift_)},
          .offset = offsets_[window],
          .length = end_offset - offsets_[window],
          .open = last && lines_->piece_lines()[piece].open};
}

absl::StatusOr<const LineMap*> LineTrieTables::GetLines() const {
  return lines_.Get([&] { return LineMap::Read(body_); });
}

absl::StatusOr<const WindowMap*> LineTrieTables::GetWindows() const {
  return windows_.Get([&]() -> absl::StatusOr<WindowMap> {
    ASSIGN_OR_RETURN(const LineMap* lines, GetLines());
    return WindowMap::Read(body_, *lines);
  });
}

}  // namespace tally
