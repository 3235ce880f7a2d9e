// Where a line trie's lines lie. Lines are numbered through the whole segment.

#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "format/line_tables.h"
#include "format/status.h"
#include "lib/index/segment/body.h"
#include "lib/index/segment/bwt/row_index.h"
#include "lib/index/segment/lazy.h"

namespace tally {

// Consecutive lines of one piece.
struct LineRange {
  uint32_t piece = 0;
  uint32_t begin = 0;
  uint32_t end = 0;
};

// Lines whose place in their piece is recorded.
struct LineWindow {
  LineRange lines;
  uint32_t offset = 0;
  uint32_t length = 0;
  bool open = false;  // Whether its last line has no newline.
};

// Lines to pieces. Every search that finds a line reads this.
class LineMap {
 public:
  // `body` must outlive the map.
  static absl::StatusOr<LineMap> Read(const SegmentBody& body);

  std::span<const Piece> pieces() const { return pieces_; }
  std::span<const format::PieceLines> piece_lines() const { return lines_; }

  uint32_t PieceOf(uint32_t line) const { return LastAtMost(firsts_, line); }
  LineRange LinesOf(uint32_t piece) const {
    return {piece, firsts_[piece], firsts_[piece + 1]};
  }

 private:
  std::span<const Piece> pieces_;
  std::vector<format::PieceLines> lines_;
  // Each piece's first line, then the number of lines.
  std::vector<uint32_t> firsts_;
};

// Lines to bytes. Read only to extract text, or for exact byte offsets.
class WindowMap {
 public:
  // Both arguments must outlive the map.
  static absl::StatusOr<WindowMap> Read(const SegmentBody& body,
                                        const LineMap& lines);

  // Windows are numbered in the order of the text.
  uint32_t HoldingLine(uint32_t piece, uint32_t line) const {
    return firsts_[piece] + ((line - lines_->LinesOf(piece).begin) >> shift_);
  }
  uint32_t HoldingByte(uint32_t piece, uint32_t offset) const {
    const std::span own(&offsets_[firsts_[piece]],
                        firsts_[piece + 1] - firsts_[piece]);
    return firsts_[piece] + LastAtMost(own, offset);
  }
  LineWindow Get(uint32_t window) const;

 private:
  const LineMap* lines_ = nullptr;
  uint32_t shift_ = 0;
  // Each piece's first window, then the number of windows.
  std::vector<uint32_t> firsts_;
  std::vector<uint32_t> offsets_;
};

// Reads each map when it is first needed, and keeps it. Thread-safe.
class LineTrieTables {
 public:
  explicit LineTrieTables(const SegmentBody& body) : body_(body) {}

  absl::StatusOr<const LineMap*> GetLines() const;
  absl::StatusOr<const WindowMap*> GetWindows() const;

 private:
  const SegmentBody& body_;
  Lazy<LineMap> lines_;
  Lazy<WindowMap> windows_;
};

inline absl::Status MisplacedLine(const SegmentBody& body) {
  return body.Inconsistent("a line disagrees with the tables");
}

}  // namespace tally
