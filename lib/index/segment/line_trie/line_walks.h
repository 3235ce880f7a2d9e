// Walks along lines. A forged trie may hold cycles, so each walk is bounded by
// the longest line that the head states.

#pragma once

#include <cstdint>
#include <functional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "format/status.h"
#include "lib/index/segment/body.h"
#include "lib/index/segment/bwt/walker.h"
#include "lib/index/segment/line_trie/line_map.h"

namespace tally {

// A line, extracted from its start as far as a row.
struct PartialLine {
  uint32_t line = 0;
  uint32_t row = 0;
  std::string text;
};

// Walks back from the rows of `hits`, which are ascending and apart. Gives each
// line once, as far as its first hit, in the order of their rows. Without
// `with_text`, the texts are left empty.
absl::StatusOr<std::vector<PartialLine>> WalkToLineStarts(
    const SegmentBody& body, const Walker& walker, std::span<const Node> hits,
    bool with_text);

// Extends each text to the end of its line, with the newline if it has one.
absl::Status WalkToLineEnds(const SegmentBody& body, const Walker& walker,
                            std::span<PartialLine> lines);

// Visits the lines of each range in order, with the index of the range.
absl::Status ForEachLine(
    const SegmentBody& body, const Walker& walker,
    std::span<const LineRange> ranges,
    const std::function<absl::Status(size_t, const PartialLine&)>& visit);

}  // namespace tally
