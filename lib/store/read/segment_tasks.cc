#include "lib/store/read/segment_tasks.h"

#include <algorithm>

namespace tally {
namespace {

// The links and the text of a decoded segment, and room for what is made of it.
constexpr uint64_t kDecodingBytesPerByte = 7;

}  // namespace

uint32_t LargestSegmentBytes(const Archive& archive) {
  uint32_t largest = 0;
  for (const format::SegmentEntry& entry : archive.commit().segments) {
    largest = std::max(largest, entry.text_bytes);
  }
  return largest;
}

uint64_t DecodingMemory(const Archive& archive) {
  return LargestSegmentBytes(archive) * kDecodingBytesPerByte;
}

int SegmentWorkers(const Archive& archive, const Resources& resources) {
  return resources.Workers(DecodingMemory(archive));
}

absl::Status ForEachSegment(
    const Archive& archive, const Resources& resources,
    const std::function<absl::Status(const format::SegmentEntry&, int threads)>&
        task) {
  const std::vector<format::SegmentEntry>& entries = archive.commit().segments;
  const int workers = SegmentWorkers(archive, resources);
  for (const auto& entry : entries) resources.progress.Expect(entry.text_bytes);
  return ParallelFor(entries.size(), workers, [&](size_t i) {
    // The last ones take up the threads that fall idle.
    const size_t sharing = std::min<size_t>(workers, entries.size() - i);
    RETURN_IF_ERROR(
        task(entries[i], resources.threads / static_cast<int>(sharing)));
    return resources.progress.Advance(entries[i].text_bytes);
  });
}

}  // namespace tally
