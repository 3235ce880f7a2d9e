// What one pass over a text tells of its lines: the tables of its line trie,
// and whether that is the better codec.

#pragma once

#include <cstdint>
#include <span>
#include <string_view>
#include <vector>

#include "format/commit.h"
#include "format/line_tables.h"
#include "format/segment_tables.h"

namespace tally {

struct LineSurvey {
  // The pieces lie end to end in `text`.
  static LineSurvey Of(std::string_view text, std::span<const Piece> pieces,
                       uint32_t window_shift);

  // Whether the format can hold these lines at all.
  bool FitsLineTrie() const { return longest <= format::kMaxLineBytes; }
  bool SuitsLineTrie() const;

  // Doubles the lines in a window.
  void WidenWindows();

  std::vector<format::PieceLines> piece_lines;
  uint32_t window_shift = 0;
  std::vector<uint32_t> window_offsets;  // Each in its piece.

  uint64_t bytes = 0;
  uint32_t longest = 0;
  double squared_lengths = 0;  // Summed over the lines.
  uint64_t nuls = 0;
  // A sample of the passages of a few lines, and how many were seen before.
  uint32_t passages = 0;
  uint32_t repeated_passages = 0;
};

// A smaller piece has too little effect on its segment's codec to matter.
inline constexpr uint32_t kLeastUnsuitedBytes = 256 << 10;

// Whether text with these counts is binary, or has long lines on average.
bool IsUnsuitedToLines(const ByteCounts& counts);
// Whether a piece is large, and is such text or has a very long line. Reads
// little of it.
bool IsUnsuitedToLines(std::string_view piece, const ByteCounts& counts);

}  // namespace tally
