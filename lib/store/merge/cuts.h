// Where a line-up of pieces is cut into segments.

#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "lib/index/segment/layout.h"
#include "lib/store/merge/inventory.h"
#include "lib/store/write/similarity.h"

namespace tally {

struct LinedPiece {
  SimilarityKey likeness;  // Of the first member that uses it.
  uint32_t extent = 0;     // In that member.
  PieceNumber piece = 0;
  uint32_t origin = 0;
  uint32_t length = 0;

  bool IsVersionOf(const LinedPiece& other) const {
    return likeness == other.likeness && extent == other.extent;
  }

  friend auto operator<=>(const LinedPiece&, const LinedPiece&) = default;
};

// Cuts a sorted line-up into about even stretches that each fit a segment. It
// prefers cuts that divide no origin, and lets a segment grow up to twice the
// layout's size rather than part the versions of one piece.
std::vector<std::span<const LinedPiece>> CutIntoSegments(
    std::span<const LinedPiece> line, const Layout& layout);

}  // namespace tally
