#pragma once

#include <cstdint>
#include <utility>

#include "absl/container/flat_hash_set.h"
#include "lib/store/read/archive.h"

namespace tally {

// Cuts a sequence of reads into batches that are each held in memory at once.
// It ends a batch where a segment ends if it can, so that a segment is seldom
// decoded for two.
class BatchPlanner {
 public:
  // A batch holds at most `batch_bytes`, or one read that is larger.
  BatchPlanner(const Archive& archive, uint64_t batch_bytes)
      : archive_(archive), batch_bytes_(batch_bytes) {}

  enum class Placement {
    kRepeated,  // The open batch already holds these bytes.
    kJoins,     // They go in the open batch.
    kOpens,     // They open a new batch, as the first read does.
  };

  // Places the next read: `bytes` of a piece, from `offset`.
  Placement Place(PieceId piece, uint32_t offset, uint64_t bytes);

 private:
  const Archive& archive_;
  const uint64_t batch_bytes_;
  // Of the open batch.
  absl::flat_hash_set<std::pair<PieceId, uint32_t>> reads_;
  absl::flat_hash_set<SegmentId> segments_;
  uint64_t bytes_ = 0;
};

}  // namespace tally
