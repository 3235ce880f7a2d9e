#include "lib/store/read/segment_cache.h"

#include <algorithm>

namespace tally {

std::shared_ptr<const Segment> SegmentCache::Promote(SegmentId id) {
  const auto it = std::ranges::find(entries_, id, &Entry::id);
  if (it == entries_.end()) return nullptr;
  entries_.splice(entries_.begin(), entries_, it);
  return it->segment;
}

std::shared_ptr<const Segment> SegmentCache::Find(SegmentId id) {
  // Keeps the list short enough to scan.
  constexpr uint64_t kLeastCharge = 64 << 10;
  std::list<Entry> evicted;  // Freed once the lock is released.
  const std::lock_guard lock(mutex_);
  std::shared_ptr<const Segment> found = Promote(id);
  uint64_t idle_bytes = 0;
  for (auto it = entries_.begin(); it != entries_.end();) {
    const auto entry = it++;
    if (entry->segment.use_count() > 1) continue;
    const uint64_t bytes =
        std::max(entry->segment->cached_bytes(), kLeastCharge);
    if (idle_bytes + bytes <= most_bytes_) {
      idle_bytes += bytes;
    } else {
      evicted.splice(evicted.end(), entries_, entry);
    }
  }
  return found;
}

std::shared_ptr<const Segment> SegmentCache::Put(
    SegmentId id, std::shared_ptr<const Segment> segment) {
  const std::lock_guard lock(mutex_);
  if (auto earlier = Promote(id)) return earlier;
  entries_.push_front({id, segment});
  return segment;
}

void SegmentCache::Remove(SegmentId id) {
  const std::lock_guard lock(mutex_);
  std::erase_if(entries_, [id](const Entry& entry) { return entry.id == id; });
}

}  // namespace tally
