// Builds or copies the segments of a plan.

#pragma once

#include <span>
#include <vector>

#include "lib/store/merge/piece_usage.h"
#include "lib/store/merge/plan.h"
#include "lib/store/merge/resource_pool.h"
#include "lib/store/write/writer.h"

namespace tally {

// Appends the groups to `writer` in order, and tells where each of their pieces
// now is, by its number. Decodes each origin at most once.
absl::StatusOr<std::vector<PieceId>> WriteGroups(const PieceUsage& usage,
                                                 std::span<const Group> groups,
                                                 ResourcePool& pool,
                                                 Writer& writer);

}  // namespace tally
