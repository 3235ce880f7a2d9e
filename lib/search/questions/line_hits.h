// A line trie has no node for a string that runs past a newline. Such a string
// is looked for in the lines around a part of it that is a node.

#pragma once

#include <cstdint>
#include <string_view>
#include <vector>

#include "format/status.h"
#include "lib/index/segment/segment.h"

namespace tally {

inline bool RunsPastNewline(std::string_view string) {
  return !string.empty() && string.find('\n') < string.size() - 1;
}

// Whether the string of `node`, which is not empty, ends with a newline.
inline bool IsNewlineNode(const Trie& line_trie, Node node) {
  return node.begin >= line_trie.Root().end;
}

// Rows of a line trie, and how many lines to read around them.
struct LineHits {
  std::vector<Node> nodes = {};
  Surroundings around = {.exact_offsets = false};

  uint64_t rows() const { return RowCount(nodes); }
  void Add(const LineHits& more);
};

// Hits whose lines hold every occurrence of `pattern`. A byte that is flagged
// in `wild`, which may be shorter, stands for any.
absl::StatusOr<LineHits> RarestPart(const Trie& trie, std::string_view pattern,
                                    const std::vector<bool>& wild = {});

// What FindLines costs in the cheapest way. Infinite if its result would not
// fit in `memory`.
double LinesCost(const Segment& segment, uint64_t rows, Surroundings around,
                 uint64_t memory);

inline double LinesCost(const Segment& segment, const LineHits& hits,
                        uint64_t memory) {
  return LinesCost(segment, hits.rows(), hits.around, memory);
}

}  // namespace tally
