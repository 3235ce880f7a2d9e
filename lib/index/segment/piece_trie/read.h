// Extracts text by LF steps from the samples.

#pragma once

#include <optional>
#include <span>
#include <vector>

#include "format/status.h"
#include "lib/index/segment/body.h"
#include "lib/index/segment/bwt/pages.h"
#include "lib/index/segment/bwt/walker.h"
#include "lib/index/segment/piece_trie/tables.h"
#include "lib/index/segment/piece_trie/windows.h"
#include "lib/index/segment/segment.h"

namespace tally {

// What Segment::ReadSlices gives. Uses `earlier` if that is cheapest, and
// otherwise frees it first.
absl::StatusOr<Texts> ReadFromTrie(const Pages& pages,
                                   const PieceTrieTables& tables,
                                   std::span<const Slice> slices,
                                   ReadOptions options,
                                   std::optional<Walker> earlier = {});

// The windows that `slices` touch, in order and end to end.
std::vector<PlacedWindow> PlaceWindows(const Windows& windows,
                                       std::span<const Slice> slices);

}  // namespace tally
