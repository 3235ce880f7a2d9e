// The members that an archive has had, and in which commits.

#pragma once

#include <cstdint>
#include <functional>
#include <map>
#include <vector>

#include "format/member.h"
#include "format/status.h"
#include "lib/store/read/history.h"

namespace tally {

// A member that stayed the same through consecutive commits. One whose content
// only moved to another segment is another version.
struct Version {
  Member member;
  uint64_t first = 0;  // The commits' numbers.
  uint64_t last = 0;
};

using MemberTest = std::function<bool(const Member&)>;
// For each segment, some of its pieces, ascending.
using PieceSet = std::map<SegmentId, std::vector<uint32_t>>;

// Both give versions by path, and then oldest first.

// Those for which `wanted` holds. Reads every catalog.
absl::StatusOr<std::vector<Version>> FindVersions(const History& history,
                                                  const MemberTest& wanted);

// Those that refer to one of `pieces`, and the irregular ones for which
// `wanted_irregular` holds. For a few pieces, it reads little but their pages.
absl::StatusOr<std::vector<Version>> FindVersionsUsing(
    const History& history, const PieceSet& pieces,
    const MemberTest& wanted_irregular);

}  // namespace tally
