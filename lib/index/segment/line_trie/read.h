// Extracts text from a line trie, in whole windows.

#pragma once

#include <span>
#include <string>

#include "format/status.h"
#include "lib/index/segment/bwt/pages.h"
#include "lib/index/segment/bwt/walker.h"
#include "lib/index/segment/line_trie/line_map.h"
#include "lib/index/segment/segment.h"

namespace tally {

// What Segment::ReadSlices gives.
absl::StatusOr<Texts> ReadFromLines(const Pages& pages,
                                    const LineTrieTables& tables,
                                    std::span<const Slice> slices,
                                    ReadOptions options);

// The text of `lines`, each walked from the row that starts it.
absl::StatusOr<std::string> WalkLineRange(const SegmentBody& body,
                                          const LineMap& map,
                                          const Walker& walker,
                                          LineRange lines);

}  // namespace tally
