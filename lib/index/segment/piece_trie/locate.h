// Rows to positions: by walking from each, or by inverting the whole BWT.

#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "format/status.h"
#include "lib/index/segment/bwt/pages.h"
#include "lib/index/segment/bwt/walker.h"
#include "lib/index/segment/piece_trie/tables.h"
#include "lib/index/segment/ranges.h"
#include "lib/index/segment/segment.h"
#include "lib/support/base/buffer.h"

namespace tally {

// The rows that are asked about: ascending ranges that lie apart.
using HitRows = std::span<const Node>;

struct LocatedHit {
  Position position;
  uint32_t row = 0;
  uint32_t newlines_after = 0;  // Up to the next sample.
  uint32_t window = 0;          // The one that ends at that sample.
};

// Sorted by position.
absl::StatusOr<std::vector<LocatedHit>> WalkToSamples(
    const SegmentBody& body, const PieceTrieTables& tables,
    const Walker& walker, HitRows hits);

// All the pieces end to end, with the hits marked. It takes the same memory
// however many they are.
struct MarkedText {
  static absl::StatusOr<MarkedText> Decode(const Pages& pages,
                                           const PieceTrieTables& tables,
                                           HitRows hits, int threads);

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
  BitSet marks;
};

absl::StatusOr<std::vector<Position>> LocateHits(const Pages& pages,
                                                 const PieceTrieTables& tables,
                                                 HitRows hits,
                                                 ReadOptions options);

}  // namespace tally
