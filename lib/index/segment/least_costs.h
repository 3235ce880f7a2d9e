// What work on a segment costs when done in the cheapest way, in nanoseconds of
// one core.

#pragma once

#include <cstdint>
#include <span>

#include "lib/index/segment/segment.h"

namespace tally {

// From a node of a coded trie to one child.
inline constexpr double kStepCost = 1500;

inline uint64_t RowCount(std::span<const Node> nodes) {
  uint64_t rows = 0;
  for (const Node node : nodes) rows += node.count();
  return rows;
}

inline double LeastLocateCost(const Segment& segment, uint64_t hits) {
  return segment.LocateCost(hits, segment.CheapestToLocate(hits));
}

inline double LeastReadCost(const Segment& segment, uint64_t bytes) {
  return segment.ReadCost(bytes, segment.CheapestToRead(bytes));
}

inline double ScanCost(const Segment& segment) {
  return LeastReadCost(segment, segment.text_bytes());
}

}  // namespace tally
