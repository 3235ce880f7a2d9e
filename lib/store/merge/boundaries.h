// Where a sequence of pieces is cut into segments.

#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "lib/index/segment/layout.h"
#include "lib/store/merge/piece_usage.h"
#include "lib/store/write/similarity.h"

namespace tally {

struct OrderedPiece {
  SimilarityKey similarity;  // Of the first member that uses it.
  uint32_t extent = 0;       // In that member.
  PieceNumber piece = 0;
  uint32_t origin = 0;
  uint32_t length = 0;

  bool IsVersionOf(const OrderedPiece& other) const {
    return similarity == other.similarity && extent == other.extent;
  }

  friend auto operator<=>(const OrderedPiece&, const OrderedPiece&) = default;
};

// Cuts sorted pieces into about even stretches that each fit a segment. It
// prefers cuts that divide no origin, and lets a segment grow up to twice the
// layout's size rather than separate the versions of one piece.
std::vector<std::span<const OrderedPiece>> CutIntoSegments(
    std::span<const OrderedPiece> order, const Layout& layout);

}  // namespace tally
