#include "lib/store/read/segment_tasks.h"

#include <algorithm>

#include "lib/support/base/task_window.h"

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

absl::Status ForEachSegmentHead(
    const Archive& archive,
    const std::function<void(const format::SegmentEntry&, const Segment&)>&
        visit) {
  const std::vector<format::SegmentEntry>& entries = archive.commit().segments;
  return ParallelForReading(entries.size(), 1, 0, [&](size_t i) {
    ASSIGN_OR_RETURN(const auto segment,
                     archive.OpenSegmentHead(entries[i].id));
    RETURN_IF_ERROR(AwaitWorker());
    visit(entries[i], *segment);
    return absl::OkStatus();
  });
}

}  // namespace tally
