// Slices of pieces to text. Neither function checks hashes.

#pragma once

#include <span>
#include <vector>

#include "format/status.h"
#include "lib/index/segment/body.h"
#include "lib/index/segment/pages.h"
#include "lib/index/segment/segment.h"
#include "lib/index/segment/windows.h"

namespace tally {

// In both, the slices lie within their pieces. The storage is in the order of
// the text, and holds no byte twice.
absl::StatusOr<Texts> ReadFromTrie(const Pages& pages,
                                   std::span<const Slice> slices,
                                   ReadOptions effort);
absl::StatusOr<Texts> ReadFromStored(const SegmentBody& body,
                                     std::span<const Slice> slices);

std::vector<Slice> WholePieces(std::span<const Piece> pieces);

// The windows that `slices` touch, in order and end to end.
std::vector<PlacedWindow> PlaceWindows(const Windows& windows,
                                       std::span<const Slice> slices);

}  // namespace tally
