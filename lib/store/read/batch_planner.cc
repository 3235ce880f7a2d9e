#include "lib/store/read/batch_planner.h"

namespace tally {

BatchPlanner::Placement BatchPlanner::Place(PieceId piece, uint32_t offset,
                                            uint64_t bytes) {
  if (reads_.contains({piece, offset})) return Placement::kRepeated;
  // All of a segment that is new to a well-filled batch is likely to follow.
  const format::SegmentEntry* entry =
      archive_.commit().FindSegment(piece.segment);
  const bool whole_segment = entry != nullptr && bytes_ > batch_bytes_ / 4 &&
                             !segments_.contains(piece.segment);
  const bool opens =
      reads_.empty() ||
      bytes_ + (whole_segment ? entry->live_bytes : bytes) > batch_bytes_;
  if (opens) {
    reads_.clear();
    segments_.clear();
    bytes_ = 0;
  }
  reads_.emplace(piece, offset);
  segments_.insert(piece.segment);
  bytes_ += bytes;
  return opens ? Placement::kOpens : Placement::kJoins;
}

}  // namespace tally
