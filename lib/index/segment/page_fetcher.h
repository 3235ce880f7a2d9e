// Chooses what to fetch of a remote segment, and when.
//
// A walk takes dozens of steps for each line, and each step needs the page that
// the last one named. So it is as a rule quicker to fetch all the pages first.

#pragma once

#include <atomic>
#include <cstdint>
#include <span>

#include "format/segment_head.h"
#include "format/status.h"
#include "lib/index/segment/lazy.h"
#include "lib/support/io/chunk_cache.h"
#include "lib/support/io/records.h"

namespace tally {

class SegmentBody;

// For a local segment it fetches nothing. The calls that precede much work also
// wait for the task's turn, as task_window.h says. Thread-safe.
class PageFetcher {
 public:
  // Keeps a reference to `body`, and keeps what opening it fetched.
  PageFetcher(const SegmentBody& body, PinnedChunks opened);

  bool remote() const { return remote_; }

  // The nanoseconds that walks of so many steps will wait for pages.
  double Cost(uint64_t steps) const;

  // Call it before such walks, and keep the result until they end.
  absl::StatusOr<PinnedChunks> BeforeWalks(uint64_t steps) const;
  // The same for work that is known to read just these parts of the body.
  absl::StatusOr<PinnedChunks> BeforeReading(
      std::span<const ByteRange> ranges) const;

  // For reads that no one foresaw, such as those of a count: fetches `ranges`
  // in one round. Once such rounds have cost what all the pages would, it
  // fetches them all, and keeps them if the segment's cache may hold them.
  absl::Status FetchOnDemand(std::span<const ByteRange> ranges) const;

 private:
  ByteRange WholeBody() const;
  double CostOfWhole() const;
  double CostOfPages(uint64_t steps) const;
  bool HasAllPages() const;

  const SegmentBody& body_;
  const bool remote_;
  const PinnedChunks opened_;
  Lazy<PinnedChunks> whole_;
  mutable std::atomic<uint64_t> rounds_on_demand_ = 0;
};

}  // namespace tally
