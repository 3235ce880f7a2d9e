// Moving members out of old segments, so that a commit can drop those.

#pragma once

#include <cstdint>
#include <set>
#include <vector>

#include "format/member.h"
#include "format/status.h"
#include "lib/store/write/writer.h"

namespace tally {

// The members, as the change leaves them so far, that have a piece in one of
// these segments of the old archive. By path.
absl::StatusOr<std::vector<Member>> MembersIn(
    const std::set<SegmentId>& segments, const Writer& writer);

// Stores anew the members that can still be read from the damaged segments that
// the writer has found. Returns how many cannot.
absl::StatusOr<uint64_t> RescueMembers(Writer& writer);

}  // namespace tally
