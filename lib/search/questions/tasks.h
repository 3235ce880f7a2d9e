// Spreads the work on a list of archives over one pool of threads, within one
// budget of memory. Only the archives that are being worked on are held open.

#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <memory>
#include <vector>

#include "format/commit.h"
#include "format/status.h"
#include "lib/index/segment/segment.h"
#include "lib/store/read/archive.h"
#include "lib/store/read/archive_list.h"
#include "lib/support/base/parallel.h"

namespace tally {

struct SegmentTask {
  size_t archive_index;
  const Archive& archive;
  const format::SegmentEntry& entry;
  const std::shared_ptr<const Segment>& segment;
  ReadOptions options;  // Its share of the threads and the memory.
};

// The whole of each piece that a live member refers to.
absl::StatusOr<std::vector<Slice>> LivePieces(const SegmentTask& task);

// Runs `run` for every segment in the list's part of every archive, as
// ParallelForReading does, once all the archives have proved to open.
absl::Status ForEachSegment(
    const ArchiveList& archives, const Resources& resources,
    const std::function<absl::Status(const SegmentTask&)>& run);

// Runs `run` for every archive, with its index and its share of the resources.
// Small archives run side by side, and then the large ones each alone.
absl::Status ForEachArchive(
    const ArchiveList& archives, const Resources& resources,
    const std::function<absl::Status(size_t, const Archive&, const Resources&)>&
        run);

// What each of `workers` may read with. The rest is for the question itself,
// which needs a larger part of a small budget.
inline uint64_t ReadingMemory(const Resources& resources, int workers) {
  const uint64_t share = resources.memory / workers;
  return share < (128 << 20) ? share / 2 : share / 4 * 3;
}

// Whether the positions of so many hits fit in memory, with a slice for each.
inline bool CanLocate(uint64_t hits, const ReadOptions& options) {
  return hits * (sizeof(Position) + sizeof(Slice)) <= options.memory / 4;
}

}  // namespace tally
