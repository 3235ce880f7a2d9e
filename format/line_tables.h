// A line trie's tables: how many lines each piece has, and how many bytes each
// window of lines has.

#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "format/segment_head.h"
#include "format/segment_tables.h"
#include "format/status.h"

namespace tally::format {

struct PieceLines {
  uint32_t count = 0;  // Never zero.
  bool open = false;   // Whether the last has no newline.

  // Each has 2^shift lines, but the last, which has the rest.
  uint32_t windows(uint32_t shift) const { return ((count - 1) >> shift) + 1; }

  friend bool operator==(const PieceLines&, const PieceLines&) = default;
};

uint32_t CountNewlines(std::string_view bytes);

std::string EncodePieceLines(std::span<const PieceLines> lines);
// Their totals are the head's.
absl::StatusOr<std::vector<PieceLines>> DecodePieceLines(
    std::string_view payload, const SegmentHead& head);

// In both, `offsets` says where each window of each piece begins in its piece.
std::string EncodeLineWindows(std::span<const uint32_t> offsets);
// Every window has at least a byte for each of its lines.
absl::StatusOr<std::vector<uint32_t>> DecodeLineWindows(
    std::string_view payload, const SegmentHead& head,
    std::span<const Piece> pieces, std::span<const PieceLines> lines);

}  // namespace tally::format
