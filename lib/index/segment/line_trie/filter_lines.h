// A hit's line is known once a walk has reached its start, so the rest of a
// line that is not wanted need not be walked.

#pragma once

#include <span>
#include <vector>

#include "format/status.h"
#include "lib/index/segment/bwt/pages.h"
#include "lib/index/segment/line_trie/line_map.h"
#include "lib/index/segment/line_trie/line_walks.h"
#include "lib/index/segment/segment.h"

namespace tally {

// Keeps those of `lines` that lie in `slices`, in their order.
void KeepLinesWithin(const LineMap& map, std::span<const LineSlice> slices,
                     std::vector<PartialLine>& lines);

// What Segment::SampleHits gives. `hits` are ascending and apart.
absl::StatusOr<HitSample> SampleLineHits(const Pages& pages, const LineMap& map,
                                         std::span<const Node> hits,
                                         std::span<const LineSlice> slices,
                                         ReadOptions options);

}  // namespace tally
