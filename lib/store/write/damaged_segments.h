// Which of an archive's segments are damaged beyond what parity can mend.

#pragma once

#include <set>

#include "format/member.h"
#include "format/status.h"
#include "lib/store/read/archive.h"

namespace tally {

// The first question about a segment reads its frame and checks the checksums,
// but decodes nothing. Fails only if a read does, for a cause other than
// damage.
class DamagedSegments {
 public:
  // `archive` may be null. A segment that it does not have is not damaged.
  explicit DamagedSegments(const Archive* archive) : archive_(archive) {}

  absl::StatusOr<bool> Contains(SegmentId id);

  // Whether any piece of `member` lies in one. It may be readable all the same.
  absl::StatusOr<bool> HoldPartOf(const Member& member);

  // Those that have been found so far.
  const std::set<SegmentId>& found() const { return damaged_; }

 private:
  const Archive* const archive_;
  std::set<SegmentId> checked_;
  std::set<SegmentId> damaged_;
};

}  // namespace tally
