// A segment's tables: its pieces, the row at the end of each window, and the
// newlines in each window.

#pragma once

#include <compare>
#include <cstdint>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "format/segment_head.h"
#include "format/status.h"

namespace tally {

// A content, or a part of one that was cut. Never empty.
struct Piece {
  uint32_t length = 0;
  uint32_t hash = 0;  // The low half of its bytes' checksum.

  static Piece Of(std::string_view bytes);

  friend auto operator<=>(const Piece&, const Piece&) = default;
};

}  // namespace tally

namespace tally::format {

std::string EncodePieces(std::span<const Piece> pieces);
// Their number and total length are the head's.
absl::StatusOr<std::vector<Piece>> DecodePieces(std::string_view payload,
                                                const SegmentHead& head);

uint64_t SampleRowsBytes(const SegmentHead& head, uint32_t windows);
std::string EncodeSampleRows(std::span<const uint32_t> rows,
                             const SegmentHead& head);
// Each is a row of the segment, and none is a start index.
absl::StatusOr<std::vector<uint32_t>> DecodeSampleRows(std::string_view payload,
                                                       const SegmentHead& head,
                                                       uint32_t windows);

std::string EncodeNewlines(std::span<const uint16_t> newlines);
// Gives running totals: the newlines before each window, then all of them,
// which is the head's count.
absl::StatusOr<std::vector<uint32_t>> DecodeNewlines(std::string_view payload,
                                                     const SegmentHead& head,
                                                     uint32_t windows);

}  // namespace tally::format
