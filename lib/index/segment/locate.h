// Rows to positions: by walking from each, or by spelling the whole text.

#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "format/status.h"
#include "lib/index/segment/pages.h"
#include "lib/index/segment/ranges.h"
#include "lib/index/segment/segment.h"
#include "lib/index/segment/walker.h"
#include "lib/support/base/buffer.h"

namespace tally {

// The rows that are asked about.
struct HitRows {
  // The nodes may overlap.
  explicit HitRows(std::span<const Node> nodes);

  std::vector<Node> ranges;  // Ascending and apart.
  uint32_t count = 0;
};

struct LocatedHit {
  Position position;
  uint32_t row = 0;
  uint32_t newlines_after = 0;  // Up to the next sample.
  uint32_t window = 0;          // The one that ends at that sample.
};

// Sorted by position.
absl::StatusOr<std::vector<LocatedHit>> WalkToSamples(const SegmentBody& body,
                                                      const Walker& walker,
                                                      const HitRows& hits);

// All the pieces end to end, with the hits marked. It takes the same memory
// however many they are.
struct MarkedText {
  static absl::StatusOr<MarkedText> Decode(const Pages& pages,
                                           const HitRows& hits, int threads);

  // Calls visit(offset) for the hits in a piece, in order. The piece's bytes
  // begin at `start` in the text.
  template <typename Visit>
  void ForEachHit(uint32_t piece, uint32_t start, const Visit& visit) const {
    const uint32_t first = start + piece;
    marks.ForEach(first, first + pieces[piece].length + 1,
                  [&](uint32_t mark) { visit(mark - first); });
  }

  std::span<const Piece> pieces;
  Buffer<char> text;
  Marks marks;
};

absl::StatusOr<std::vector<Position>> LocateHits(const Pages& pages,
                                                 const HitRows& hits,
                                                 ReadOptions effort);

}  // namespace tally
