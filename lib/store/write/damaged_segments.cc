#include "lib/store/write/damaged_segments.h"

#include "lib/support/base/buffer.h"

namespace tally {

absl::StatusOr<bool> DamagedSegments::Contains(SegmentId id) {
  if (checked_.contains(id)) return damaged_.contains(id);
  const format::SegmentEntry* const segment =
      archive_ != nullptr ? archive_->commit().FindSegment(id) : nullptr;
  if (segment == nullptr) return false;

  const auto records = archive_->OpenFrame(segment->frame);
  Buffer<char> body(records->body_bytes());
  const absl::Status status = records->ReadBody(body);
  if (!status.ok() && !absl::IsDataLoss(status)) return status;
  checked_.insert(id);
  if (!status.ok()) damaged_.insert(id);
  return !status.ok();
}

absl::StatusOr<bool> DamagedSegments::HoldPartOf(const Member& member) {
  for (const Extent& extent : member.extents) {
    if (extent.hole) continue;
    ASSIGN_OR_RETURN(const bool damaged, Contains(extent.piece.segment));
    if (damaged) return true;
  }
  return false;
}

}  // namespace tally
