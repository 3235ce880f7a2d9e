#pragma once

#include <cstdint>
#include <list>
#include <memory>
#include <mutex>

#include "format/member.h"
#include "lib/index/segment/segment.h"

namespace tally {

// The segments used last, with the pages that they have read. A segment grows
// while a caller holds it, so the bound is enforced whenever one is asked for.
// Thread-safe.
class SegmentCache {
 public:
  explicit SegmentCache(uint64_t most_bytes) : most_bytes_(most_bytes) {}

  // Null if it is not here.
  std::shared_ptr<const Segment> Find(SegmentId id);
  // Returns the one that is kept, which another thread may have put first.
  std::shared_ptr<const Segment> Put(SegmentId id,
                                     std::shared_ptr<const Segment> segment);
  void Remove(SegmentId id);

 private:
  struct Entry {
    SegmentId id;
    std::shared_ptr<const Segment> segment;
  };

  std::shared_ptr<const Segment> Promote(SegmentId id);

  const uint64_t most_bytes_;
  std::mutex mutex_;
  std::list<Entry> entries_;  // Latest first.
};

}  // namespace tally
