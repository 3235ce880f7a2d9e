// Identical pieces, found by length and hash and proved by comparing bytes.

#pragma once

#include <vector>

#include "format/status.h"
#include "lib/store/merge/piece_usage.h"
#include "lib/store/merge/resource_pool.h"

namespace tally {

// For each piece, the first wanted piece that has the same bytes; itself if it
// is not wanted. Reads each origin at most once, and only its candidates.
absl::StatusOr<std::vector<PieceNumber>> FindIdenticalPieces(
    const PieceUsage& usage, const std::vector<bool>& wanted,
    ResourcePool& pool);

}  // namespace tally
