// Rows of a line trie to the lines that hold them.

#pragma once

#include <span>
#include <vector>

#include "format/status.h"
#include "lib/index/segment/bwt/walker.h"
#include "lib/index/segment/line_trie/line_map.h"
#include "lib/index/segment/segment.h"

namespace tally {

// What Segment::FindLines gives. `hits` are ascending and apart. Only a newline
// ends a line.
absl::StatusOr<std::vector<Excerpt>> ExcerptLines(const SegmentBody& body,
                                                  const LineTrieTables& tables,
                                                  const Walker& walker,
                                                  std::span<const Node> hits,
                                                  Surroundings surroundings);

// What Segment::CountLines gives, for the same `hits`.
absl::StatusOr<std::vector<LineCount>> CountLinesByPiece(
    const SegmentBody& body, const LineTrieTables& tables, const Walker& walker,
    std::span<const Node> hits);

}  // namespace tally
