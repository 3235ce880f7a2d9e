// What work on a segment costs when done in the cheapest way, in nanoseconds of
// one core.

#pragma once

#include <algorithm>
#include <cstdint>
#include <limits>

#include "lib/index/segment/segment.h"

namespace tally {

// From a node of a coded trie to one child.
inline constexpr double kStepCost = 1500;

inline double LeastLocateCost(const Segment& segment, uint64_t hits) {
  return segment.LocateCost(hits, segment.CheapestToLocate(hits));
}

inline double LeastFindLinesCost(const Segment& segment, uint64_t hits,
                                 Surroundings surroundings) {
  double least = std::numeric_limits<double>::infinity();
  for (const DecodeStrategy strategy : kAllStrategies) {
    least =
        std::min(least, segment.FindLinesCost(hits, surroundings, strategy));
  }
  return least;
}

inline double LeastReadCost(const Segment& segment, uint64_t bytes) {
  return segment.ReadCost(bytes, segment.CheapestToRead(bytes));
}

inline double ScanCost(const Segment& segment) {
  return LeastReadCost(segment, segment.text_bytes());
}

}  // namespace tally
