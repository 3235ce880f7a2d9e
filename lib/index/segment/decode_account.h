// When to stop reading a segment a little at a time, and decode all of it.

#pragma once

#include <cstdint>

#include "lib/index/segment/segment.h"

namespace tally {

// The ski rental problem, for a reader whose next read is unknown. It walks
// until that has cost half of what decoding would, since by then more reads are
// likely. Any sequence of reads costs at most about three times the optimum.
//
// Keep one for each segment. Not thread-safe.
class DecodeAccount {
 public:
  // The cheaper of the strategies that need no decoding.
  static DecodeStrategy WalkFor(const Segment& segment, uint64_t bytes) {
    return segment.CheapestToRead(bytes, /*memory=*/0);
  }

  // Whether to decode `decoded_bytes` of the segment on `threads` threads
  // within `memory`, rather than walk to `bytes` more on one. Never for stored
  // bytes, which are as quick to read again as to copy.
  bool ShouldDecode(const Segment& segment, uint64_t bytes,
                    uint64_t decoded_bytes, int threads,
                    uint64_t memory = kAnyMemory) const {
    using enum DecodeStrategy;
    const bool fits = segment.WorkingMemory(kDecoded) <= memory;
    return segment.codec() != format::Codec::kStored &&
           2 * (walked_ + WalkCost(segment, bytes)) * threads >=
               segment.ReadCost(decoded_bytes, fits ? kDecoded : kExpanded);
  }

  void NoteWalk(const Segment& segment, uint64_t bytes) {
    walked_ += WalkCost(segment, bytes);
  }
  void NoteDecode() { walked_ = 0; }

 private:
  static double WalkCost(const Segment& segment, uint64_t bytes) {
    return segment.ReadCost(bytes, WalkFor(segment, bytes));
  }

  double walked_ = 0;  // Since the last decode.
};

}  // namespace tally
