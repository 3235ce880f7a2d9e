// The names that a segment carries, so that its pieces can be salvaged without
// a catalog. They tell of the time of writing; only the catalog tells what is
// live.

#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "format/member.h"
#include "format/segment_head.h"
#include "format/status.h"

namespace tally::format {

// Says that a piece is a member's bytes at `offset`.
struct PieceName {
  uint32_t piece = 0;
  Member member;  // Its path and metadata; nothing of its content.
  uint64_t offset = 0;
  uint64_t hole_before = 0;  // Zeros between the previous piece and this one.
  bool last = true;          // Whether the member has no later piece.
  uint64_t hole_after = 0;   // Zeros between its last piece and its end.

  friend bool operator==(const PieceName&, const PieceName&) = default;
};

// Leaves out the names that come after about `most_bytes`, so that much
// metadata cannot make a record too large to read.
std::string EncodeNames(
    std::span<const PieceName> names,
    size_t most_bytes = RecordBytes(kMaxSegmentPayloadBytes) / 2);
absl::StatusOr<std::vector<PieceName>> DecodeNames(std::string_view payload);

}  // namespace tally::format
